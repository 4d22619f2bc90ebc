/* Runs any model, on an input of one size. */
#ifndef DEBLUR_NETWORK_NETWORK_H
#define DEBLUR_NETWORK_NETWORK_H

#include "network/model.h"
#include "network/winograd.h"

/* On a picture, a network works on cells of 2 x 2 pixels. A cell has the four of red, of green and of blue.
 */
enum { CELL_SAMPLES = 12 };

typedef struct Network {
    const Model *model;
    FeatureMap maps[MOST_MAPS];
    FeatureMap input,
        output; /* the first and the last of those. The caller fills the input, and its border */
    RowFilter *filter;
    Winograd *winograd;
} Network;

/* The sides grow to multiples of the model's period. NULL without memory, or without a model. */
Network *network_new(const Model *model, int width, int height);
void network_free(Network *network);

void network_run(const Network *network);

#endif
