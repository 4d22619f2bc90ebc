#include "network/unet.h"

#include <assert.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>

#include "core/memory.h"
#include "core/numeric.h"
#include "core/threads.h"
#include "network/winograd.h"

enum { MIDDLE = 64, COARSE = 96 };

static_assert((int)COARSE <= (int)MOST_CHANNELS, "a band must hold the widest layer");

/* Its bits, moved into place, are those of a float that is 2^112 times too small. */
float from_half_precision(const unsigned char *bytes)
{
    const uint32_t bits = (uint32_t)(bytes[1] & 128) << 24 | (uint32_t)((bytes[1] & 127) << 8 | bytes[0])
                                                                 << 13;
    float value;
    memcpy(&value, &bits, sizeof value);
    return value * 0x1p112F;
}

const unsigned char *model_unpack(const Model *model, const unsigned char *packed)
{
    const int before_last = INNER_WEIGHTS + 9 * FINE_CHANNELS * model->inputs,
              pitch = round_up(model->outputs, OUTPUT_MULTIPLE);
    for (int k = 0; k < before_last; k++, packed += 2)
        model->weights[k] = from_half_precision(packed);
    for (int k = 0; k < 9 * FINE_CHANNELS * model->outputs; k++, packed += 2)
        model->weights[before_last + at(k % model->outputs, k / model->outputs, pitch)] =
            from_half_precision(packed);
    return packed;
}

/* The last band of a layer reads rows beyond the border. */
static bool map_init(FeatureMap *map, int width, int height, int channels)
{
    const size_t pixels = (size_t)at(0, height + 1 + BAND_ROWS, width + 2),
                 pixel_size = (size_t)channels * sizeof(float);
    *map = (FeatureMap){width, height, channels, allocate_aligned(pixels, pixel_size)};
    if (map->values)
        memset(map->values, 0, pixels * pixel_size);
    return map->values != NULL;
}

Network *network_new(const Model *model, int width, int height)
{
    static const int channels[SCALES] = {FINE_CHANNELS, MIDDLE, COARSE};
    Network *network = allocate(1, sizeof *network);
    bool sound = network && map_init(&network->input, width, height, model->inputs) &&
                 map_init(&network->output, width, height, round_up(model->outputs, OUTPUT_MULTIPLE));
    for (int k = 0; sound && k < SCALES; k++)
        sound = map_init(&network->features[k], width >> k, height >> k, channels[k]) &&
                map_init(&network->hidden[k], width >> k, height >> k, channels[k]);
    if (sound)
        network->band_weights = allocate_aligned((size_t)BAND_TERMS * 3 * COARSE * COARSE, sizeof(float));
    if (!sound || !network->band_weights) {
        network_free(network);
        return NULL;
    }
    network->model = model;
    network->filter = fastest_row_filter();
    return network;
}

void network_free(Network *network)
{
    if (!network)
        return;
    free(network->input.values);
    free(network->output.values);
    free(network->band_weights);
    for (int k = 0; k < SCALES; k++) {
        free(network->features[k].values);
        free(network->hidden[k].values);
    }
    free(network);
}

/* Each layer takes its weights from here, in turn. */
typedef struct Pass {
    RowFilter *filter;
    const float *weights;
    float *band_weights;
} Pass;

static ptrdiff_t pitch_of(const FeatureMap *map)
{
    return (ptrdiff_t)(map->width + 2) * map->channels;
}

/* 3 x 3 between maps of one size, and 2 x 2 with a stride of 2 into one of half the size. */
static LayerRow layer_row(const float *own_weights, const FeatureMap *out, const FeatureMap *in, int y,
                          LayerEnding ending)
{
    const int stride = in->width / out->width, side = stride == 1 ? 3 : 2, start = stride == 1 ? -1 : 0;
    return (LayerRow){.in = feature_at(in, start, start + stride * y),
                      .in_pitch = pitch_of(in),
                      .in_step = (ptrdiff_t)stride * in->channels,
                      .rows = side,
                      .span = side * in->channels,
                      .weights = own_weights,
                      .weight_pitch = out->channels,
                      .outputs = out->channels,
                      .out = feature_at(out, 0, y),
                      .out_step = out->channels,
                      .count = out->width,
                      .ending = ending};
}

/* The layer into a scale. The very first must cancel the picture's offset, for which bands round too
 * coarsely. */
static void convolve_by_rows(Pass *pass, const FeatureMap *out, const FeatureMap *in)
{
#pragma omp parallel for num_threads(team_size())
    for (int y = 0; y < out->height; y++) {
        const LayerRow row = layer_row(pass->weights, out, in, y, LAYER_STORE);
        pass->filter(&row);
    }
    const LayerRow any = layer_row(pass->weights, out, in, 0, LAYER_STORE);
    pass->weights += any.weight_pitch * any.rows * any.span;
}

static void convolve(Pass *pass, const FeatureMap *out, const FeatureMap *in, LayerEnding ending)
{
    const ptrdiff_t in_a_row = 3L * in->channels * out->channels;
    winograd_weights(pass->band_weights, pass->weights, in_a_row);
#pragma omp parallel for num_threads(team_size())
    for (int y = 0; y < out->height; y += BAND_ROWS) {
        const LayerRow first = layer_row(pass->band_weights, out, in, y, ending);
        winograd_band(pass->filter, &first, pitch_of(out), out->height - y);
    }
    pass->weights += 3 * in_a_row;
}

/* Each pixel adds to 2 x 2 pixels of a map of twice the size. */
static void add_upsampled(Pass *pass, const FeatureMap *out, const FeatureMap *in)
{
    const int pair = 2 * out->channels;
#pragma omp parallel for num_threads(team_size())
    for (int y = 0; y < out->height; y++)
        pass->filter(&(LayerRow){.in = feature_at(in, 0, y / 2),
                                 .in_step = in->channels,
                                 .rows = 1,
                                 .span = in->channels,
                                 .weights = pass->weights + at(0, y % 2, pair),
                                 .weight_pitch = 2L * pair,
                                 .outputs = pair,
                                 .out = feature_at(out, 0, y),
                                 .out_step = pair,
                                 .count = in->width,
                                 .ending = LAYER_ADD});
    pass->weights += 2L * pair * in->channels;
}

static void residual_blocks(Pass *pass, const Network *network, int scale, int count)
{
    for (int k = 0; k < count; k++) {
        convolve(pass, &network->hidden[scale], &network->features[scale], LAYER_RELU);
        convolve(pass, &network->features[scale], &network->hidden[scale], LAYER_ADD);
    }
}

void network_run(const Network *network)
{
    static const int blocks_going_up[SCALES] = {1, 2, 3};
    Pass pass = {network->filter, network->model->weights, network->band_weights};
    const FeatureMap *features = network->features;
    for (int scale = 0; scale < SCALES; scale++) {
        convolve_by_rows(&pass, &features[scale], scale ? &features[scale - 1] : &network->input);
        residual_blocks(&pass, network, scale, 1);
    }
    for (int scale = SCALES - 1; scale >= 0; scale--) {
        if (scale < SCALES - 1)
            add_upsampled(&pass, &features[scale], &features[scale + 1]);
        residual_blocks(&pass, network, scale, blocks_going_up[scale]);
    }
    convolve(&pass, &network->output, features, LAYER_STORE);
}
