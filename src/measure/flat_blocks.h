/* What the flattest blocks of a shot say about its noise. */
#ifndef DEBLUR_MEASURE_FLAT_BLOCKS_H
#define DEBLUR_MEASURE_FLAT_BLOCKS_H

#include "likelihood/scene.h"

/* Bands of an 8 x 8 DCT, at about 0.1, 0.2, 0.35 and 0.5 cycles per pixel. */
enum { SHAPE_BAND, COARSE_BAND, MIDDLE_BAND, FINE_BAND, BANDS };

/* The band of a coefficient, or BANDS for none. */
int band_of(int u, int v);

typedef struct FlatBlocks {
    NoiseCurve curve;
    /* The variance in grey. Where the noise grows, it holds at the typical light. 0 with too few blocks. */
    double variance[BANDS];
    double usual_coarse; /* the median power in the coarse band of all blocks, flat or not */
    bool from_camera; /* the shot is a JPEG, or its noise has colour, as a sensor's has and fine texture has
                         not */
    float background; /* the level of a flat background that nothing is darker than; -INFINITY without one */
} FlatBlocks;

DeblurStatus measure_flat_blocks(const Observation *shot, const Tone *tone, FlatBlocks *flat,
                                 DeblurError *error);

/* Whether strong grain, coarser than a pixel, lies evenly over the picture, as on film. The networks take
 * that for detail. */
bool has_coarse_grain(const FlatBlocks *flat);

#endif
