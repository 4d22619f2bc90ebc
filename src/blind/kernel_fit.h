/* The non-negative kernel that best takes sharp planes to blurred ones, by least squares. */
#ifndef DEBLUR_BLIND_KERNEL_FIT_H
#define DEBLUR_BLIND_KERNEL_FIT_H

#include "blur/fft.h"

/* Sums over the planes, on `fft`'s plane: of x with x, and of y with x. */
typedef struct Correlations {
    const Fft *fft;
    const float *self, *cross;
} Correlations;

/* Starts from `kernel`, whose sides are odd. The weights no longer sum to 1. `sparsity` is a share of the
 * energy, on k^2 / (the mean of the last k nearby), so weights away from the path fade. Returns false without
 * memory. */
bool kernel_fit(DeblurKernel *kernel, Correlations sums, double sparsity);

#endif
