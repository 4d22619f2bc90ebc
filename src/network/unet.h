/* The U-Net without biases that the learned prior, the corrector and the estimator share. On a picture it
 * works on cells of 2 x 2 pixels. docs/learned-prior.md describes it. */
#ifndef DEBLUR_NETWORK_UNET_H
#define DEBLUR_NETWORK_UNET_H

#include <stdbool.h>

#include "network/winograd.h"

/* A picture's cell has the four pixels of red, of green and of blue. */
enum { CELL_SAMPLES = 12, CELL_MULTIPLE = 4 };

enum { FINE_CHANNELS = 48, MIDDLE_CHANNELS = 64, COARSE_CHANNELS = 96 };

/* Of all layers but the first and the last. */
#define INNER_WEIGHTS(fine, middle, coarse)                                                                  \
    (9 * (4 * (fine) * (fine) + 6 * (middle) * (middle) + 8 * (coarse) * (coarse)) +                         \
     8 * (middle) * ((fine) + (coarse)))

#define PADDED(channels) (((channels) + OUTPUT_MULTIPLE - 1) / OUTPUT_MULTIPLE * OUTPUT_MULTIPLE)

/* How many floats a model takes at most, with its inputs and outputs padded to whole vectors. */
#define MODEL_SIZE(inputs, outputs)                                                                          \
    (INNER_WEIGHTS(FINE_CHANNELS, MIDDLE_CHANNELS, COARSE_CHANNELS) +                                        \
     9 * FINE_CHANNELS * (PADDED(inputs) + PADDED(outputs)))

typedef struct Model {
    int inputs, outputs; /* of a cell */
    float *weights;      /* by layer, row, column, input and output */
    bool is_slim;        /* it has few channels, which suffice for a kernel */
} Model;

/* Little-endian half-precision floats, as tools/train writes them. */
float from_half_precision(const unsigned char *bytes);
/* Fills the weights from those, and returns the bytes that follow. */
const unsigned char *model_unpack(const Model *model, const unsigned char *packed);

enum { SCALES = 3 };

typedef struct Network {
    const Model *model;
    FeatureMap input; /* the caller fills it, and its border */
    FeatureMap output;
    FeatureMap features[SCALES], hidden[SCALES];
    RowFilter *filter;
    Winograd *winograd;
} Network;

/* The sides count cells, and CELL_MULTIPLE divides them. NULL without memory. */
Network *network_new(const Model *model, int width, int height);
void network_free(Network *network);

void network_run(const Network *network);

#endif
