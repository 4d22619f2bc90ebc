/* The operator F x = M^-1 A^T W (A x - b), which in frequency is (power x - back_projection) / M. */
#ifndef DEBLUR_SPACE_GRADIENT_H
#define DEBLUR_SPACE_GRADIENT_H

#include "space/spectral_space.h"

#include "solver/fused.h"

typedef struct Gradient {
    const SpectralSpace *space;
    float *power;           /* A^T W A: a real factor */
    float *back_projection; /* A^T W b: a picture */
    float scale;            /* of the whole */
} Gradient;

/* The first three are those of a DeblurOperator. */
void gradient_apply(const Gradient *gradient, float *out, const float *x);
void gradient_norms(const Gradient *gradient, const float *x, double norms[2]);
void gradient_extra_step(const Gradient *gradient, double step, float *out, const float *x);

/* Those of FusedSteps. */
void gradient_descend(const Gradient *gradient, double step, float *out, const float *x);
TryProducts gradient_measure(const Gradient *gradient, double step, const float *x, const float *y);
void gradient_sum(const Gradient *gradient, ForceSum weights, float *out, const float *x, const float *y);

/* The Lipschitz constant while M = 1. */
double gradient_largest_power(const Gradient *gradient);

#endif
