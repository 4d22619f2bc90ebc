/* Kernels to and from files. */
#ifndef DEBLUR_BLUR_KERNEL_FILE_H
#define DEBLUR_BLUR_KERNEL_FILE_H

#include "deblur.h"

/* A grey picture of 16 bits in which the largest weight is white. */
DeblurStatus kernel_to_image(const DeblurKernel *kernel, DeblurImage **image, DeblurError *error);

/* The same for all the kernels of a grid, side by side. */
DeblurStatus psf_to_image(const DeblurKernel *kernel, DeblurImage **image, DeblurError *error);

/* Fails where deblur_kernel_save would fail to start. */
DeblurStatus kernel_check_output(const char *path, DeblurError *error);

#endif
