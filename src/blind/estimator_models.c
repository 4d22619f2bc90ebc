#include "blind/estimator_models.h"

#include <assert.h>
#include <math.h>
#include <pthread.h>
#include <string.h>

/* From estimator.weights, as tools/train writes it. */
extern const unsigned char blind_estimator_weights[];
extern const size_t blind_estimator_weights_size;

static _Alignas(
    64) float picture_weights[MODEL_SIZE(4 * PICTURE_INPUTS + ESTIMATOR_FACTS, 4 * PICTURE_OUTPUTS)],
    kernel_weights[MODEL_SIZE(WAYS + ESTIMATOR_FACTS, 1 + WAYS)];
static const Model picture = {4 * PICTURE_INPUTS + ESTIMATOR_FACTS, 4 * PICTURE_OUTPUTS, picture_weights},
                   kernel = {WAYS + ESTIMATOR_FACTS, 1 + WAYS, kernel_weights, .is_slim = true};

static void unpack(void)
{
    const unsigned char *end = model_unpack(&kernel, model_unpack(&picture, blind_estimator_weights));
    assert(end == blind_estimator_weights + blind_estimator_weights_size);
    (void)end;
}

static const Model *unpacked(const Model *model)
{
    static pthread_once_t once = PTHREAD_ONCE_INIT;
    pthread_once(&once, unpack);
    return model;
}

const Model *picture_model(void)
{
    return unpacked(&picture);
}

const Model *kernel_model(void)
{
    return unpacked(&kernel);
}

void fill_constant_inputs(const FeatureMap *input, int first, int border, double spread)
{
    const float facts[ESTIMATOR_FACTS] = {0.1F, (float)log(spread) / 40};
    for (int y = -border; y < input->height + border; y++)
        for (int x = -border; x < input->width + border; x++)
            memcpy(feature_at(input, x, y) + first, facts, sizeof facts);
}
