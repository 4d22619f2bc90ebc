/* What a preconditioner needs of a blur that varies. */
#ifndef DEBLUR_BLUR_VARYING_H
#define DEBLUR_BLUR_VARYING_H

#include "blur/blur.h"

/* A varying blur whose filters are near 1 / (|K_r|^2 + floor). NULL without memory. */
Blur *varying_inverse_power_new(const DeblurKernel *kernel, Fft *fft, FrameWindow place, float floor);

/* The mean of |K_r|^2 over the window, as a real factor. `blur` is from varying_blur_new, and `plane` is
 * scratch. */
void varying_blur_power(const Blur *blur, float *plane, float *power);

#endif
