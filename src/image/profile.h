/* What a file says about the meaning of its colours. */
#ifndef DEBLUR_IMAGE_PROFILE_H
#define DEBLUR_IMAGE_PROFILE_H

#include "image/image.h"

/* The curve from samples to light: a power, or 0 for that of sRGB, which a file that says nothing is taken to
 * have. Fails for any other. */
DeblurStatus image_gamma(const DeblurImage *image, float *gamma, DeblurError *error);

/* A small ICC profile with the primaries and the curve of Adobe RGB (1998). */
void append_adobe_rgb_profile(Buffer *icc);

#endif
