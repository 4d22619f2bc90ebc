/* The non-negative kernel that best takes sharp planes to blurred ones, by least squares. */
#ifndef DEBLUR_BLIND_KERNEL_FIT_H
#define DEBLUR_BLIND_KERNEL_FIT_H

#include "blur/fft.h"

/* Sums over the planes, on `fft`'s plane: of x with x, and of y with x. */
typedef struct Correlations {
    const Fft *fft;
    const float *self, *cross;
} Correlations;

/* Those of sum |x * k - y|^2 + smoothness |grad k|^2. Their matrix is Toeplitz, so a small FFT applies it. */
typedef struct NormalEquations {
    int width, height; /* of the kernel */
    double energy;     /* of x */
    double *target;
    Fft *fft;
    float *plane, *symbol, *spectrum;
} NormalEquations;

/* `smoothness` is a share of the energy. Returns false without memory; free `normal` even then. */
bool normal_equations_init(NormalEquations *normal, int width, int height, Correlations sums,
                           double smoothness);
void normal_equations_free(NormalEquations *normal);
void normal_equations_apply(const void *equations, double *out, const double *in);

/* The factor on these weights that fits best. `work` is scratch. */
double normal_equations_gain(const NormalEquations *normal, const double *weights, double *work);

/* Penalties, as shares of the edges' energy. */
typedef struct KernelPrior {
    double sparsity;   /* on k^2 / (the mean of the last k nearby): weights away from the path fade */
    double smoothness; /* the path stays in one piece */
    /* Of the kernel's size, or NULL. The fit keeps its broad shape, and is free in the fine detail. */
    const DeblurKernel *anchor;
} KernelPrior;

/* Starts from `kernel`, whose sides are odd. The weights no longer sum to 1. Returns false without memory. */
bool kernel_fit(DeblurKernel *kernel, Correlations sums, KernelPrior prior);

#endif
