/* Blind Richardson-Lucy on the lamps of a night scene (Fish, Brinicombe, Pike and Walker, 1995):
 *
 *     y = k * x + background,    r = y / (k * x + background),    x <- x (k' * r),    k <- k (x' * r) / sum x
 *
 * A clipped sample is a lower bound, so its r is at least 1 (Whyte, Sivic and Zisserman, 2014). */
#ifndef DEBLUR_BLIND_LAMP_FIT_H
#define DEBLUR_BLIND_LAMP_FIT_H

#include "image/image.h"

/* Planes in linear light. */
typedef struct Lamps {
    int width, height;
    float *grey, *background;
    float *clipped; /* above 0 where any channel is */
} Lamps;

/* Improves a kernel of odd sides, which is about right in `place`. That is moved into the frame. */
DeblurStatus refine_on_lamps(const Lamps *lamps, DeblurRegion place, DeblurKernel **kernel,
                             DeblurError *error);

#endif
