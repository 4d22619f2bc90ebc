/* The non-negative kernel that best takes sharp planes to blurred ones, by least squares. */
#ifndef DEBLUR_BLIND_KERNEL_FIT_H
#define DEBLUR_BLIND_KERNEL_FIT_H

#include "blur/fft.h"

/* Minimises sum |x * k - y|^2, starting from `kernel`, whose sides are odd. The sums over the planes
 * come as correlations on `fft`'s plane: `self` of x with x, and `cross` of y with x.
 * The weights no longer sum to 1. Returns false without memory. */
bool kernel_fit(DeblurKernel *kernel, const Fft *fft, const float *self, const float *cross, int steps);

#endif
