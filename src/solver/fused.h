/* Steps of an affine F that never store F x. Memory bounds their speed, so fewer passes over it are faster.
 */
#ifndef DEBLUR_SOLVER_FUSED_H
#define DEBLUR_SOLVER_FUSED_H

#include "deblur.h"

/* The weights of a sum of x, y, F y and F x. */
typedef struct ForceSum {
    double x, y, fy, fx;
} ForceSum;

/* Of a try from x to y. The last two are of normal = x - step F x - y and offset = x - step F y - y. */
typedef struct TryProducts {
    double gap_squared, force_gap_squared;
    double normal_squared, normal_by_offset;
} TryProducts;

typedef struct DeblurFusedSteps {
    /* out = x - step F x */
    void (*descend)(void *context, double step, void *out, const void *x);
    TryProducts (*measure)(void *context, double step, const void *x, const void *y);
    void (*sum)(void *context, ForceSum weights, void *out, const void *x, const void *y);
} FusedSteps;

#endif
