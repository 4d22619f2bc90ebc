/* Blind deconvolution of print, which is bare paper nearly everywhere (after Pan, Hu, Su and Yang, 2014).
 * With y the share of the paper's light that the ink takes, a round is
 *
 *     x = argmin |k * x - y|^2 + beta |x - u|^2,    u = x where that is clearly ink, and 0 elsewhere
 *     k = argmin |k * u - y|^2,  with k >= 0
 *
 * Both leave out the lowest frequencies, where the paper's level is unsure. A trail that edges cannot show
 * is plain on bare paper, so this starts from a point, and needs no coarser scale. */
#ifndef DEBLUR_BLIND_INK_FIT_H
#define DEBLUR_BLIND_INK_FIT_H

#include "deblur.h"

/* `light` is linear. The kernel has odd sides, and is NULL unless the picture is dark marks on even paper. */
DeblurStatus find_kernel_of_print(const DeblurImage *light, DeblurKernel **kernel, DeblurError *error);

#endif
