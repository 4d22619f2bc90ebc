/* The operator A_i of the papers: a linear map on the planes of a picture, with its adjoint.
 *
 *     uniform     A x = k * x                   a product in frequency
 *     varying     A x = sum_r w_r (k_r * x)     a grid of kernels, blended by tents
 *     by channel  (A x)_c = A_c x_c
 *     masked      A x = m (B x)                 only some samples are seen
 *
 * Each kind is a file of this folder. */
#ifndef DEBLUR_BLUR_BLUR_H
#define DEBLUR_BLUR_BLUR_H

#include "blur/fft.h"

typedef struct Blur Blur;

/* Maps the plane of one channel. `out` is not `in`. */
typedef void BlurMapping(const Blur *blur, int channel, float *out, const float *in);

typedef struct BlurKind {
    BlurMapping *forward, *adjoint;
    void (*free)(Blur *blur);
} BlurKind;

/* A kind's own structure starts with this one. One call at a time may use a blur, or its transform. */
struct Blur {
    const BlurKind *kind;
    Fft *fft;        /* of the periodic plane that it acts on */
    float *transfer; /* K, if A is a product in frequency; otherwise NULL */
    float *spectrum; /* scratch, if so */
};

/* Where the plane lies: its corner shows `window` of a frame of this size. */
typedef struct FrameWindow {
    DeblurRegion window;
    int frame_width, frame_height;
} FrameWindow;

/* These return NULL without memory, and borrow `fft`. */

/* Uniform or varying, as the kernel is. */
Blur *blur_new(const DeblurKernel *kernel, Fft *fft, FrameWindow place);
/* Of a kernel that varies, it takes the main one. */
Blur *uniform_blur_new(const DeblurKernel *kernel, Fft *fft);
/* Takes any kernel. A x is 0 outside the window and the frame. */
Blur *varying_blur_new(const DeblurKernel *kernel, Fft *fft, FrameWindow place);
Blur *channel_blur_new(const DeblurKernel *const *kernels, int channels, Fft *fft, FrameWindow place);
/* Also borrows `whole` and `mask`, which has a plane for each channel and may change between calls. */
Blur *masked_blur_new(const Blur *whole, const float *mask);

void blur_free(Blur *blur);

static inline void blur_forward(const Blur *blur, int channel, float *out, const float *in)
{
    blur->kind->forward(blur, channel, out, in);
}

static inline void blur_adjoint(const Blur *blur, int channel, float *out, const float *in)
{
    blur->kind->adjoint(blur, channel, out, in);
}

/* f_i, which changes the plane A_i x sample by sample. */
typedef struct PointwiseMap {
    void (*apply)(const void *context, int i, float *plane); /* NULL: the identity */
    const void *context;
} PointwiseMap;

/* Blurs that act on one plane, and what lies between each and its adjoint. */
typedef struct NormalOperator {
    Blur *const *blurs;
    int count;
    PointwiseMap between;
    float *scratch; /* a plane, or two for several blurs */
} NormalOperator;

/* out = sum_i A_i^T f_i(A_i x) */
void blur_normal(const NormalOperator *normal, int channel, float *out, const float *x);

/* Blurs a picture in place. Beyond the frame it repeats if `periodic`, and is mirrored otherwise. */
DeblurStatus blur_image(DeblurImage *image, const DeblurKernel *kernel, bool periodic, DeblurError *error);

#endif
