/* Richardson and Lucy's iteration, in which a clipped sample counts only while A z is below it (Whyte, Sivic
 * and Zisserman, 2014):
 *
 *     z <- z (1 + mean_i A_i^T (b_i / A_i z - 1))
 *
 * It multiplies, so it gathers a streak into its lamp however bright, and it keeps the light's sum. Only the
 * ratio's excess over 1 goes back, so what no sample sees stays as it is. */
#ifndef DEBLUR_LIKELIHOOD_RICHARDSON_LUCY_H
#define DEBLUR_LIKELIHOOD_RICHARDSON_LUCY_H

#include "blur/blur.h"

enum { LUCY_SCRATCH_PLANES = 4 };

typedef struct RichardsonLucy {
    int count;
    Blur *blurs[DEBLUR_MAX_SHOTS];
    float clip_levels[DEBLUR_MAX_SHOTS]; /* a sample from here up is only a lower bound */
    float *data;                         /* b, a plane for each shot, with NaN where there is none */
    int channel;
    float least; /* of z */
    /* If there is a background, which is a plane, z is the light above it. The pedestal is then added to both
     * sides of the ratio, to keep noise about the background positive. */
    const float *background;
    float pedestal;
    float *scratch; /* which must be finite, and is free between calls */
} RichardsonLucy;

void richardson_lucy_iterate(const RichardsonLucy *lucy, int iterations, float *z);

#endif
