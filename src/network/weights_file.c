#include "network/weights_file.h"

#include <pthread.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>

#include "core/memory.h"
#include "network/model_header.h"

/* A little-endian float of half precision. Its bits, moved into place, are those of a float that is 2^112
 * times too small. */
static float next_value(const unsigned char **bytes)
{
    const uint32_t half = (uint32_t)(*bytes)[1] << 8 | (*bytes)[0];
    const uint32_t bits = (half & 0x8000) << 16 | (half & 0x7fff) << 13;
    *bytes += 2;
    float value;
    memcpy(&value, &bits, sizeof value);
    return value * 0x1p112F;
}

static float *new_zeros(size_t count)
{
    float *values = allocate_aligned(count, sizeof *values);
    return values ? memset(values, 0, count * sizeof *values) : NULL;
}

/* The weights are by tap, input and output, but for DOUBLE, whose taps follow the input. */
static bool unpack_layer(const ModelHeader *header, int index, Layer *layer, const unsigned char **bytes)
{
    const MapShape *from = &header->model.maps[layer->from], *to = &header->model.maps[layer->to];
    const bool is_first = index == 0, is_last = index == header->model.layer_count - 1;
    const int taps = layer_taps(layer->kind), inner_taps = layer->kind == DOUBLE ? taps : 1;
    layer->weights = new_zeros((size_t)taps * (size_t)from->padded * (size_t)to->padded);
    if (!layer->weights)
        return false;
    for (int row = 0; row < taps * from->channels; row++) {
        const int input = row / inner_taps % from->channels, outer_tap = row / inner_taps / from->channels;
        const float scale = is_first ? header->input_scales[input] : 1;
        float *weights =
            layer->weights +
            (size_t)((outer_tap * from->padded + input) * inner_taps + row % inner_taps) * (size_t)to->padded;
        for (int output = 0; output < to->channels; output++)
            weights[output] = next_value(bytes) * scale * (is_last ? header->output_scales[output] : 1);
    }

    bool has_offset = false;
    for (int output = 0; is_last && output < to->channels; output++)
        has_offset |= header->output_offsets[output] != 0;
    if (!header->has_bias[index] && !has_offset)
        return true;
    layer->bias = new_zeros((size_t)to->padded);
    for (int output = 0; layer->bias && output < to->channels; output++) {
        const float bias = header->has_bias[index] ? next_value(bytes) : 0;
        layer->bias[output] =
            is_last ? header->output_scales[output] * bias + header->output_offsets[output] : bias;
    }
    return layer->bias != NULL;
}

static DeblurStatus find_and_unpack(ModelHeader *header, const unsigned char *bytes, size_t size,
                                    const char *name, Model *model, DeblurError *error)
{
    for (size_t start = 0; start < size; start += header->length + 2 * header->values) {
        TRY(model_header_read(header, bytes + start, size - start, error));
        if (strcmp(header->name, name) != 0)
            continue;
        const unsigned char *values = bytes + start + header->length;
        *model = header->model;
        for (int k = 0; k < model->layer_count; k++)
            if (layer_taps(model->layers[k].kind) && !unpack_layer(header, k, &model->layers[k], &values))
                return FAIL_MEMORY(error);
        return DEBLUR_OK;
    }
    return FAIL(error, DEBLUR_ERROR_DATA, "the file has no network \"%s\"", name);
}

DeblurStatus model_read(const unsigned char *bytes, size_t size, const char *name, Model **model,
                        DeblurError *error)
{
    ModelHeader *header = allocate(1, sizeof *header);
    *model = allocate(1, sizeof **model);
    const DeblurStatus status =
        header && *model ? find_and_unpack(header, bytes, size, name, *model, error) : FAIL_MEMORY(error);
    free(header);
    if (status) {
        model_free(*model);
        *model = NULL;
    }
    return status;
}

void model_free(Model *model)
{
    for (int k = 0; model && k < model->layer_count; k++) {
        free(model->layers[k].weights);
        free(model->layers[k].bias);
    }
    free(model);
}

const Model *built_in_model(BuiltInModel *built_in)
{
    static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
    pthread_mutex_lock(&lock);
    if (!built_in->model) {
        const DeblurStatus status =
            model_read(built_in->bytes, *built_in->size, built_in->name, &built_in->model, NULL);
        if (!status && built_in->adjust)
            built_in->adjust(built_in->model);
    }
    const Model *model = built_in->model;
    pthread_mutex_unlock(&lock);
    return model;
}
