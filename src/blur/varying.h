/* The operator of a blur that varies over the frame, after Hirsch, Sra, Schoelkopf and Harmeling (2010):
 *
 *     A x = sum_r w_r (k_r * x),    A^T y = sum_r k_r^T * (w_r y)
 *
 * Each window w_r is a tent that reaches the neighbouring kernels of the grid, so the windows sum to 1. */
#ifndef DEBLUR_BLUR_VARYING_H
#define DEBLUR_BLUR_VARYING_H

#include "blur/fft.h"

typedef struct VaryingBlur VaryingBlur;

/* A periodic plane, whose corner shows `window` of the frame. */
typedef struct PlaneInFrame {
    int width, height;
    DeblurRegion window;
    int frame_width, frame_height;
} PlaneInFrame;

/* NULL without memory. One call at a time may use it. */
VaryingBlur *varying_blur_new(const DeblurKernel *kernel, PlaneInFrame plane);
void varying_blur_free(VaryingBlur *blur);

/* The same for filters that are near 1 / (|K_r|^2 + floor). */
VaryingBlur *varying_inverse_power_new(const DeblurKernel *kernel, PlaneInFrame plane, float floor);

/* A x is 0 outside the window and the frame. `out` is not `in`. */
void varying_blur_apply(const VaryingBlur *blur, float *out, const float *in);
void varying_blur_adjoint(const VaryingBlur *blur, float *out, const float *in);

/* The mean of |K_r|^2 over the window, as a real factor for the plane's `fft`. `plane` is scratch. */
void varying_blur_power(const VaryingBlur *blur, Fft *fft, float *plane, float *power);

/* Blurs in place. Beyond the frame the picture repeats if `periodic`, and is mirrored otherwise. */
DeblurStatus convolve_varying(DeblurImage *image, const DeblurKernel *kernel, bool periodic,
                              DeblurError *error);

#endif
