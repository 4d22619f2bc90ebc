/* The blur of a camera that turned about its axis. Each patch of the frame improves its own kernel, and the
 * camera's poses are fitted to them all, so a patch with no edges gets its kernel from the others. At the
 * last scale, joint.h refines them. */
#ifndef DEBLUR_BLIND_TURNING_H
#define DEBLUR_BLIND_TURNING_H

#include "blind/track.h"

enum { SMALLEST_TURNING_FRAME = 280 };

/* From 0 to 1: how alike the kernels at the frame's corners come out, once each has improved the track's own.
 */
DeblurStatus compare_corners(const Track *track, const Pyramid *pyramid, double *likeness,
                             DeblurError *error);

/* *grid is NULL if the camera hardly turned. */
DeblurStatus find_turn(const Pyramid *pyramid, Progress *progress, DeblurKernel **grid, DeblurError *error);

#endif
