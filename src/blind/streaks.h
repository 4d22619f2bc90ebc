/* The streak of a small lamp is a picture of the kernel (Hu, Cho, Wang and Yang, 2014). */
#ifndef DEBLUR_BLIND_STREAKS_H
#define DEBLUR_BLIND_STREAKS_H

#include "blind/roll.h"

/* Averages the bright, thin shapes that are most like each other, and refines that on the lamps around them.
 * `light` is linear, and clips at 1. The kernel has odd sides, and is NULL unless several streaks agree.
 * Under a roll, it is that at the roll's origin. */
DeblurStatus find_kernel_of_streaks(const DeblurImage *light, DeblurKernel **kernel, Roll *roll,
                                    DeblurError *error);

#endif
