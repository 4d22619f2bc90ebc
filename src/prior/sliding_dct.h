/* Denoising by shrinking the DCT of overlapping 8 x 8 blocks, and averaging them by how little noise each
 * keeps. */
#ifndef DEBLUR_PRIOR_SLIDING_DCT_H
#define DEBLUR_PRIOR_SLIDING_DCT_H

#include "prior/prior.h"

typedef struct SlidingDct SlidingDct;

/* NULL without memory. Release it with free(). */
SlidingDct *sliding_dct_new(int width, int height);

/* A hard threshold at stride 2 and then a Wiener pass, or when quick only the threshold at stride 4.
 * The plane is periodic; its rows repeat from the top up to a multiple of 32. */
void sliding_dct_denoise(SlidingDct *dct, float *plane, const PriorStep *step);

#endif
