/* The streak of a small lamp is a picture of the kernel (Hu, Cho, Wang and Yang, 2014). */
#ifndef DEBLUR_BLIND_STREAKS_H
#define DEBLUR_BLIND_STREAKS_H

#include "blind/pyramid.h"

/* Finds the bright, thin shape that is most like the others in a level, and makes it a kernel of odd sides at
 * that level. *kernel is NULL when there is none. */
DeblurStatus find_streak(const PyramidLevel *level, DeblurKernel **kernel, DeblurError *error);

#endif
