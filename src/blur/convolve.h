/* Transfer functions, and filtering by products in frequency. */
#ifndef DEBLUR_BLUR_CONVOLVE_H
#define DEBLUR_BLUR_CONVOLVE_H

#include "blur/fft.h"
#include "core/simd.h"

/* The spectrum of a kernel, wrapped onto the plane. `plane` is scratch. */
void transfer_function(Fft *fft, const DeblurKernel *kernel, float *plane, float *transfer);

/* |D_x|^2 + |D_y|^2 for forward differences, in both parts of each frequency. */
void gradient_power(const Fft *fft, float *power);

/* Makes a transfer function also move the picture right and down, by any fraction of a pixel. */
void transfer_shift(const Fft *fft, float *transfer, double right, double down);

/* out = transfer * in, or conj(transfer) * in for the adjoint. `out` may be `in`. */
void transfer_apply(const Fft *fft, float *out, const float *transfer, const float *in, bool adjoint);

/* The same, added to `sum`. */
void transfer_add(const Fft *fft, float *sum, const float *transfer, const float *in, bool adjoint);

/* Filters a periodic plane. `out` may be `in`, and `spectrum` is scratch. */
void convolve_plane(Fft *fft, float *out, const float *transfer, const float *in, float *spectrum);

/* Lays a channel in the corner of a periodic plane, whose rest mirrors it, and takes it back. */
void pad_by_mirror(const DeblurImage *image, int channel, float *plane, int width, int height);
void take_corner(DeblurImage *image, int channel, const float *plane, int width);

#endif
