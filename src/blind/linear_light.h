/* Whether a shot was blurred in linear light, before its tone curve, as in a camera, or after it, as in an
 * editor. */
#ifndef DEBLUR_BLIND_LINEAR_LIGHT_H
#define DEBLUR_BLIND_LINEAR_LIGHT_H

#include "likelihood/working_copy.h"

/* 8 bits, and a curve like sRGB's. */
bool has_usual_curve(const DeblurImage *image);

/* `lit` shows `copy`, which is the shot without its curve. Free the copy after a failure too. */
DeblurStatus see_in_linear_light(const Observation *shot, Observation *lit, WorkingCopy *copy,
                                 DeblurError *error);

/* The answer is no without the usual curve, and when it cannot tell. */
DeblurStatus fits_linear_light(const Observation *shot, const DeblurKernel *kernel, bool *fits,
                               DeblurError *error);

#endif
