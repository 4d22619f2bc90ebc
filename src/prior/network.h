/* The learned denoiser: a U-Net without biases, on cells of 2 x 2 pixels. docs/learned-prior.md describes it.
 */
#ifndef DEBLUR_PRIOR_NETWORK_H
#define DEBLUR_PRIOR_NETWORK_H

#include <stdbool.h>

#include "prior/layers.h"

/* A cell has the four pixels of red, of green and of blue, then the noise level: first if in colour, second
 * if grey. Last is the solver's step at each sample. */
enum {
    CELL_SAMPLES = 12,
    CELL_LEVELS = CELL_SAMPLES,
    CELL_STEPS = CELL_LEVELS + 2,
    CELL_INPUTS = CELL_STEPS + CELL_SAMPLES,
    CELL_MULTIPLE = 4
};

/* Pixels with their channels side by side, inside a border of one pixel. */
typedef struct FeatureMap {
    int width, height, channels;
    float *values;
} FeatureMap;

/* x and y run from -1. */
static inline float *feature_at(const FeatureMap *map, int x, int y)
{
    return map->values + ((ptrdiff_t)(y + 1) * (map->width + 2) + x + 1) * map->channels;
}

enum { SCALES = 3 };

typedef struct Network {
    FeatureMap input; /* the caller fills it, and its border */
    FeatureMap noise; /* the output, in the order of the input's samples */
    FeatureMap features[SCALES], hidden[SCALES];
    RowFilter *filter;
    float *band_weights; /* of the layer that is running */
} Network;

/* The sides count cells, and CELL_MULTIPLE divides them. NULL without memory. */
Network *network_new(int width, int height);
void network_free(Network *network);

void network_run(const Network *network);

#endif
