/* A shot without its tone curve. A camera blurs light before the curve, and an editor after it. */
#ifndef DEBLUR_BLIND_LINEAR_LIGHT_H
#define DEBLUR_BLIND_LINEAR_LIGHT_H

#include "likelihood/working_copy.h"

/* 8 bits, and a curve like sRGB's. */
bool has_usual_curve(const DeblurImage *image);

/* `lit` shows `copy`, which is the shot without its curve. Free the copy after a failure too. */
DeblurStatus see_in_linear_light(const Observation *shot, Observation *lit, WorkingCopy *copy,
                                 DeblurError *error);

/* The inner region, `factor` times smaller, and with `undoes_curve` in linear light. Free it after a failure
 * too. */
DeblurStatus shrink_in_light(const Observation *shot, double factor, bool undoes_curve, DeblurImage **small,
                             DeblurError *error);

#endif
