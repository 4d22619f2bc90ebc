/* The point-spread function of a whole frame, which is one kernel or a grid of them. These work on either. */
#ifndef DEBLUR_BLUR_PSF_H
#define DEBLUR_BLUR_PSF_H

#include "core/buffer.h"

static inline bool psf_varies(const DeblurKernel *psf)
{
    return psf->grid != NULL;
}

/* The kernel at the middle of a window, in a frame of this size. */
const DeblurKernel *psf_in_window(const DeblurKernel *psf, DeblurRegion window, int width, int height);

double psf_mean(const DeblurKernel *psf, double (*measure)(const DeblurKernel *));

/* The kernel that spreads the light least, and the one that is nearest to the mean in that. */
const DeblurKernel *psf_sharpest(const DeblurKernel *psf);
const DeblurKernel *psf_typical(const DeblurKernel *psf);

/* These leave out a subject. */
DeblurStatus psf_copy(const DeblurKernel *psf, DeblurKernel **copy, DeblurError *error);
/* For a picture that is `factor` times smaller. */
DeblurStatus psf_shrink(const DeblurKernel *psf, double factor, DeblurKernel **small, DeblurError *error);
/* Under a linear map of the plane, as in kernel_transform. */
DeblurStatus psf_transform(const DeblurKernel *psf, const double map[4], DeblurKernel **moved,
                           DeblurError *error);
/* For a window of `frame`, which is `factor` times smaller than the picture. */
DeblurStatus psf_cut_out(const DeblurKernel *psf, const DeblurImage *frame, DeblurRegion window,
                         double factor, DeblurKernel **part, DeblurError *error);

/* Such as "13 x 13", in pixels, or "varies over the frame: 9 x 7 kernels". */
void psf_describe_size(const DeblurKernel *psf, char *text, size_t size);

/* How it varies, such as "a camera that turned, 9 x 7 kernels". Nothing if it does not. */
void psf_append_variation(Buffer *text, const DeblurKernel *psf);

#endif
