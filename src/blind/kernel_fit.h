/* The non-negative kernel that best takes sharp planes to blurred ones, by least squares. */
#ifndef DEBLUR_BLIND_KERNEL_FIT_H
#define DEBLUR_BLIND_KERNEL_FIT_H

#include "blur/fft.h"

/* Penalties, as shares of the edges' energy. */
typedef struct KernelPrior {
    double sparsity;   /* on k^2 / (the mean of the last k nearby): weights away from the path fade */
    double smoothness; /* on |grad k|^2: the path stays in one piece */
} KernelPrior;

/* Minimises sum |x * k - y|^2 and the penalties, starting from `kernel`, whose sides are odd. The sums over
 * the planes come as correlations on `fft`'s plane: `self` of x with x, and `cross` of y with x. The weights
 * no longer sum to 1. Returns false without memory. */
bool kernel_fit(DeblurKernel *kernel, const Fft *fft, const float *self, const float *cross,
                KernelPrior prior, int steps);

#endif
