/* Distances between pictures. */
#ifndef DEBLUR_IMAGE_METRICS_H
#define DEBLUR_IMAGE_METRICS_H

#include "image/image.h"

/* -10 log10(MSE), which is infinite for equal pictures. */
double psnr_from_error(double squared_error, double samples);

/* The pictures must have one shape. */
/* That of one sample that is off by half a level, which is more than any picture with an error can have.
 * The tables give it for an exact one, in place of infinity. */
double psnr_of_exact(double samples, int depth);

double image_psnr(const DeblurImage *a, const DeblurImage *b);

#endif
