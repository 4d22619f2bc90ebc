/* The homography between two grey pictures of one size: a search over turns and shifts at a coarse scale,
 * then robust Gauss-Newton steps on |gain b(H p) + offset - a(p)| at finer ones (Lucas and Kanade, 1981). */
#ifndef DEBLUR_MEASURE_HOMOGRAPHY_H
#define DEBLUR_MEASURE_HOMOGRAPHY_H

#include "image/warp.h"

/* `margin` pixels along the edges are not to be trusted. A shift alone is found more exactly. */
DeblurStatus find_homography(const DeblurImage *a, const DeblurImage *b, int margin, bool is_shift,
                             Homography *map, DeblurError *error);

#endif
