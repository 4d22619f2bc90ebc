/* Smaller copies of a picture. */
#ifndef DEBLUR_IMAGE_RESAMPLE_H
#define DEBLUR_IMAGE_RESAMPLE_H

#include "image/image.h"

/* Through a tent filter, to sides that are `factor` times shorter, rounded down. Free it after a failure too.
 */
DeblurStatus image_shrink(const DeblurImage *image, double factor, DeblurImage **small, DeblurError *error);

/* The same for the mean of the channels. */
DeblurStatus image_shrink_to_grey(const DeblurImage *image, double factor, DeblurImage **small,
                                  DeblurError *error);

#endif
