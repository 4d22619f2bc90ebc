/* A 3 x 3 layer in half the multiplications. */
#ifndef DEBLUR_NETWORK_WINOGRAD_H
#define DEBLUR_NETWORK_WINOGRAD_H

#include "network/layers.h"

enum { BAND_ROWS = 4, BAND_TERMS = 6, MOST_CHANNELS = 96 };

/* From three rows of `count` weights to BAND_TERMS rows. */
void winograd_weights(float *terms, const float *weights, ptrdiff_t count);

/* Does what `filter` would for `first` and the rows under it, `height` in all, up to BAND_ROWS. It has the
 * weights from above, and packed pixels with a multiple of 8 channels. BAND_TERMS rows of input are read. */
void winograd_band(RowFilter *filter, const LayerRow *first, ptrdiff_t out_pitch, int height);

#endif
