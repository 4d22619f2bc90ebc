/* A shot without its tone curve. A camera blurs light before the curve, and an editor after it. */
#ifndef DEBLUR_BLIND_LINEAR_LIGHT_H
#define DEBLUR_BLIND_LINEAR_LIGHT_H

#include "blind/pyramid.h"
#include "likelihood/working_copy.h"

/* 8 bits, and a curve like sRGB's. */
bool has_usual_curve(const DeblurImage *image);

/* Free `pyramid` after a failure too. */
DeblurStatus pyramid_in_light(Pyramid *pyramid, const Observation *shot, bool undoes_curve,
                              DeblurError *error);

/* The inner region, `factor` times smaller, and with `undoes_curve` in linear light. Free it after a failure
 * too. */
DeblurStatus shrink_in_light(const Observation *shot, double factor, bool undoes_curve, DeblurImage **small,
                             DeblurError *error);

#endif
