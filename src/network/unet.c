#include "network/unet.h"

#include <assert.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>

#include "core/memory.h"
#include "core/numeric.h"
#include "core/threads.h"

enum { SLIM = 32 };

static_assert((int)COARSE_CHANNELS <= (int)MOST_CHANNELS, "a term must hold the widest layer");

/* Its bits, moved into place, are those of a float that is 2^112 times too small. */
float from_half_precision(const unsigned char *bytes)
{
    const uint32_t bits = (uint32_t)(bytes[1] & 128) << 24 | (uint32_t)((bytes[1] & 127) << 8 | bytes[0])
                                                                 << 13;
    float value;
    memcpy(&value, &bits, sizeof value);
    return value * 0x1p112F;
}

/* Into rows that are `pitch` apart. Returns the bytes that follow. */
static const unsigned char *unpack_rows(float *rows, int count, int length, int pitch,
                                        const unsigned char *packed)
{
    for (int y = 0; y < count; y++)
        for (int x = 0; x < length; x++, packed += 2)
            rows[at(x, y, pitch)] = from_half_precision(packed);
    return packed;
}

static int channels_at(const Model *model, int scale)
{
    static const int channels[SCALES] = {FINE_CHANNELS, MIDDLE_CHANNELS, COARSE_CHANNELS};
    return model->is_slim ? SLIM : channels[scale];
}

const unsigned char *model_unpack(const Model *model, const unsigned char *packed)
{
    const int fine = channels_at(model, 0), in_first_tap = fine * PADDED(model->inputs),
              count = INNER_WEIGHTS(fine, channels_at(model, 1), channels_at(model, 2));
    float *inner = model->weights + 9L * in_first_tap;
    packed = unpack_rows(model->weights, 9, fine * model->inputs, in_first_tap, packed);
    packed = unpack_rows(inner, 1, count, 0, packed);
    return unpack_rows(inner + count, 9 * fine, model->outputs, PADDED(model->outputs), packed);
}

static bool map_init(FeatureMap *map, int width, int height, int channels)
{
    const size_t pixels = (size_t)at(0, height + 2 + SPARE_ROWS, width + 2),
                 pixel_size = (size_t)channels * sizeof(float);
    *map = (FeatureMap){width, height, channels, allocate_aligned(pixels, pixel_size)};
    if (map->values)
        memset(map->values, 0, pixels * pixel_size);
    return map->values != NULL;
}

Network *network_new(const Model *model, int width, int height)
{
    Network *network = allocate(1, sizeof *network);
    bool sound = network && map_init(&network->input, width, height, PADDED(model->inputs)) &&
                 map_init(&network->output, width, height, PADDED(model->outputs));
    for (int k = 0; sound && k < SCALES; k++)
        sound = map_init(&network->features[k], width >> k, height >> k, channels_at(model, k)) &&
                map_init(&network->hidden[k], width >> k, height >> k, channels_at(model, k));
    if (sound)
        network->winograd = winograd_new();
    if (!sound || !network->winograd) {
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
    free(network->winograd);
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
    Winograd *winograd;
} Pass;

/* Each 2 x 2 pixels make one of a map of half the size. */
static void downsample(Pass *pass, const FeatureMap *out, const FeatureMap *in)
{
#pragma omp parallel for num_threads(team_size())
    for (int y = 0; y < out->height; y++)
        pass->filter(&(LayerRow){.in = feature_at(in, 0, 2 * y),
                                 .in_pitch = feature_pitch(in),
                                 .in_step = 2L * in->channels,
                                 .rows = 2,
                                 .span = 2 * in->channels,
                                 .weights = pass->weights,
                                 .weight_pitch = out->channels,
                                 .outputs = out->channels,
                                 .out = feature_at(out, 0, y),
                                 .out_step = out->channels,
                                 .count = out->width});
    pass->weights += 4L * in->channels * out->channels;
}

static void convolve(Pass *pass, const FeatureMap *out, const FeatureMap *in, LayerEnding ending)
{
    winograd_convolve(pass->winograd, pass->filter, pass->weights, out, in, ending);
    pass->weights += 9L * in->channels * out->channels;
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
    Pass pass = {network->filter, network->model->weights, network->winograd};
    const FeatureMap *features = network->features;
    convolve(&pass, features, &network->input, LAYER_STORE);
    for (int scale = 0; scale < SCALES; scale++) {
        if (scale)
            downsample(&pass, &features[scale], &features[scale - 1]);
        residual_blocks(&pass, network, scale, 1);
    }
    for (int scale = SCALES - 1; scale >= 0; scale--) {
        if (scale < SCALES - 1)
            add_upsampled(&pass, &features[scale], &features[scale + 1]);
        residual_blocks(&pass, network, scale, blocks_going_up[scale]);
    }
    convolve(&pass, &network->output, features, LAYER_STORE);
}
