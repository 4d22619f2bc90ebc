#include "blind/estimator_models.h"

#include <math.h>
#include <string.h>

#include "network/weights_file.h"

/* From estimator.weights, as tools/train writes it. */
extern const unsigned char blind_estimator_weights[];
extern const size_t blind_estimator_weights_size;

const Model *picture_model(void)
{
    static BuiltInModel built_in = {blind_estimator_weights, &blind_estimator_weights_size, "picture"};
    return built_in_model(&built_in);
}

const Model *kernel_model(void)
{
    static BuiltInModel built_in = {blind_estimator_weights, &blind_estimator_weights_size, "kernel"};
    return built_in_model(&built_in);
}

void fill_constant_inputs(const FeatureMap *input, int first, int border, double spread)
{
    const float constants[] = {1, (float)log(spread)};
    for (int y = -border; y < input->height + border; y++)
        for (int x = -border; x < input->width + border; x++)
            memcpy(feature_at(input, x, y) + first, constants, sizeof constants);
}
