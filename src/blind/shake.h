/* A free-form kernel, found coarse to fine: at the coarsest scale any blur is nearly a single pixel. */
#ifndef DEBLUR_BLIND_SHAKE_H
#define DEBLUR_BLIND_SHAKE_H

#include "deblur.h"

enum { SMALLEST_SHAKE_REGION = 48 };

/* `sigma` is the shot's noise. Only the options' progress callback is used, to cancel. */
DeblurStatus shake_estimate(const DeblurImage *image, DeblurRegion region, double sigma,
                            const DeblurOptions *options, DeblurKernel **kernel, DeblurError *error);

#endif
