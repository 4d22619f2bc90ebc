#include "network/network.h"

#include <stdlib.h>
#include <string.h>

#include "core/memory.h"
#include "core/numeric.h"
#include "core/threads.h"

static bool map_init(FeatureMap *map, int width, int height, int channels)
{
    const size_t pixels = (size_t)at(0, height + 2 + SPARE_ROWS, width + 2);
    const size_t pixel_size = (size_t)channels * sizeof(float);
    *map = (FeatureMap){width, height, channels, allocate_aligned(pixels, pixel_size)};
    if (map->values)
        memset(map->values, 0, pixels * pixel_size);
    return map->values != NULL;
}

static bool set_up(Network *network, int width, int height)
{
    const Model *model = network->model;
    int most_channels = 0;
    for (int k = 0; k < model->map_count; k++) {
        const MapShape *shape = &model->maps[k];
        if (!map_init(&network->maps[k], width >> shape->halvings, height >> shape->halvings, shape->padded))
            return false;
        most_channels = max_int(most_channels, shape->padded);
    }
    network->input = network->maps[0];
    network->output = network->maps[model->map_count - 1];
    network->filter = fastest_row_filter();
    network->winograd = winograd_new(most_channels);
    return network->winograd != NULL;
}

Network *network_new(const Model *model, int width, int height)
{
    Network *network = model ? allocate(1, sizeof *network) : NULL;
    if (!network)
        return NULL;
    network->model = model;
    if (set_up(network, round_up(width, model->period), round_up(height, model->period)))
        return network;
    network_free(network);
    return NULL;
}

void network_free(Network *network)
{
    if (!network)
        return;
    for (int k = 0; k < network->model->map_count; k++)
        free(network->maps[k].values);
    free(network->winograd);
    free(network);
}

/* One layer at work. */
typedef struct Step {
    const Network *network;
    const Layer *layer;
    const FeatureMap *in, *out;
    LayerEnding ending;
} Step;

typedef void RowStep(const Step *step, int y);

static void for_each_row(const Step *step, RowStep *do_row)
{
#pragma omp parallel for num_threads(team_size()) if (step->out->height > 1)
    for (int y = 0; y < step->out->height; y++)
        do_row(step, y);
}

/* Each square of one pixel, or of 2 x 2, makes a pixel. */
static void gather_row(const Step *step, int y)
{
    const FeatureMap *in = step->in, *out = step->out;
    const int side = step->layer->kind == HALVE ? 2 : 1;
    step->network->filter(&(LayerRow){.in = feature_at(in, 0, side * y),
                                      .in_pitch = feature_pitch(in),
                                      .in_step = (ptrdiff_t)side * in->channels,
                                      .rows = side,
                                      .span = side * in->channels,
                                      .weights = step->layer->weights,
                                      .weight_pitch = out->channels,
                                      .outputs = out->channels,
                                      .out = feature_at(out, 0, y),
                                      .out_step = out->channels,
                                      .count = out->width,
                                      .ending = step->ending});
}

/* Each pixel makes 2 x 2. */
static void scatter_row(const Step *step, int y)
{
    const FeatureMap *in = step->in, *out = step->out;
    const int pair = 2 * out->channels;
    step->network->filter(&(LayerRow){.in = feature_at(in, 0, y / 2),
                                      .in_step = in->channels,
                                      .rows = 1,
                                      .span = in->channels,
                                      .weights = step->layer->weights + at(0, y % 2, pair),
                                      .weight_pitch = 2L * pair,
                                      .outputs = pair,
                                      .out = feature_at(out, 0, y),
                                      .out_step = pair,
                                      .count = in->width,
                                      .ending = step->ending});
}

static void bias_row(const Step *step, int y)
{
    const int channels = step->out->channels;
    const float *bias = step->layer->bias;
    const bool keeps = step->layer->ending == LAYER_ADD;
    for (int x = 0; x < step->out->width; x++) {
        float *out = feature_at(step->out, x, y);
#pragma omp simd
        for (int c = 0; c < channels; c++)
            out[c] = keeps ? out[c] + bias[c] : bias[c];
    }
}

static void rectify_row(const Step *step, int y)
{
    float *row = feature_at(step->out, 0, y);
#pragma omp simd
    for (int k = 0; k < step->out->width * step->out->channels; k++)
        row[k] = row[k] > 0 ? row[k] : 0;
}

/* Of the map that is written, without its padding. */
static int channels_made(const Step *step)
{
    return step->network->model->maps[step->layer->to].channels;
}

static void normalise_row(const Step *step, int y)
{
    const int channels = channels_made(step);
    for (int x = 0; x < step->out->width; x++) {
        const float *in = feature_at(step->in, x, y);
        float *out = feature_at(step->out, x, y), energy = 0;
        for (int c = 0; c < channels; c++)
            energy += in[c] * in[c];
        const float gain = 1 / sqrtf(energy / (float)channels + step->layer->epsilon);
#pragma omp simd
        for (int c = 0; c < channels; c++)
            out[c] = gain * in[c];
    }
}

static void gate_row(const Step *step, int y)
{
    const int channels = channels_made(step);
    for (int x = 0; x < step->out->width; x++) {
        const float *a = feature_at(step->in, x, y), *b = a + channels;
        float *out = feature_at(step->out, x, y);
#pragma omp simd
        for (int c = 0; c < channels; c++)
            out[c] = b[c] > 0 ? a[c] * b[c] : 0;
    }
}

static void tanh_row(const Step *step, int y)
{
    const float *in = feature_at(step->in, 0, y);
    float *out = feature_at(step->out, 0, y);
    for (int k = 0; k < step->out->width * step->out->channels; k++)
        out[k] = tanhf(in[k]);
}

static void run_layer(const Network *network, const Layer *layer)
{
    static RowStep *const rows[LAYER_KINDS] = {
        [MIX] = gather_row,          [HALVE] = gather_row, [DOUBLE] = scatter_row,
        [NORMALISE] = normalise_row, [GATE] = gate_row,    [TANH] = tanh_row};
    /* A bias goes first, and the weights add to it. */
    const Step step = {network, layer, &network->maps[layer->from], &network->maps[layer->to],
                       layer->bias ? LAYER_ADD : layer->ending};
    if (layer->bias)
        for_each_row(&step, bias_row);
    if (layer->kind == CONVOLVE)
        winograd_convolve(network->winograd, network->filter, layer->weights, step.out, step.in, step.ending);
    else
        for_each_row(&step, rows[layer->kind]);
    if (layer->bias && layer->ending == LAYER_RELU)
        for_each_row(&step, rectify_row);
}

void network_run(const Network *network)
{
    for (int k = 0; k < network->model->layer_count; k++)
        run_layer(network, &network->model->layers[k]);
}
