/* A 3 x 3 layer in a quarter of the multiplications. */
#ifndef DEBLUR_NETWORK_WINOGRAD_H
#define DEBLUR_NETWORK_WINOGRAD_H

#include "network/feature_map.h"
#include "network/layers.h"

/* Room for one layer at a time. */
typedef struct Winograd Winograd;

/* NULL without memory. Release it with free(). */
Winograd *winograd_new(int most_channels);

/* Between two maps of one size. `in` has a multiple of 8 channels, and the weights are by row, column, input
 * and output. */
void winograd_convolve(Winograd *room, RowFilter *filter, const float *weights, const FeatureMap *out,
                       const FeatureMap *in, LayerEnding ending);

#endif
