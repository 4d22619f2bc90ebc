/* The streak of a small lamp is a picture of the kernel (Hu, Cho, Wang and Yang, 2014). */
#ifndef DEBLUR_BLIND_STREAKS_H
#define DEBLUR_BLIND_STREAKS_H

#include "image/image.h"

enum { SHORTEST_STREAK = 7 };

/* Averages the bright, thin shapes that are most like each other. That is as much too wide as the lamps are.
 * `light` is grey and linear, and clips at `white`. The kernel has odd sides, and is NULL unless several
 * streaks agree. */
DeblurStatus find_kernel_of_streaks(const DeblurImage *light, float white, DeblurKernel **kernel,
                                    DeblurError *error);

#endif
