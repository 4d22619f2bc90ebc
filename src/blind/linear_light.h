/* Whether a shot was blurred in linear light, before its tone curve, as in a camera, or after it, as in an
 * editor. */
#ifndef DEBLUR_BLIND_LINEAR_LIGHT_H
#define DEBLUR_BLIND_LINEAR_LIGHT_H

#include "likelihood/scene.h"

/* The answer is no unless the shot has 8 bits and a curve like sRGB's, and when it cannot tell. */
DeblurStatus fits_linear_light(const Observation *shot, const DeblurKernel *kernel, bool *fits,
                               DeblurError *error);

#endif
