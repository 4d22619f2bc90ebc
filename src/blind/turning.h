/* The blur of a camera that turned about its axis. Each patch of the frame finds its own sharp edges, and one
 * path is fitted to them all, so a patch with no edges gets its kernel from the others. */
#ifndef DEBLUR_BLIND_TURNING_H
#define DEBLUR_BLIND_TURNING_H

#include "blind/pyramid.h"
#include "core/progress.h"

enum { SMALLEST_TURNING_FRAME = 280, TURNING_ATTEMPTS = 2 };

/* The judge learnt from kernels that were fitted to edges, and underrates the truer one, so it gets the
 * first. */
typedef struct TurningGrids {
    DeblurKernel *by_edges, *corrected;
} TurningGrids;

/* The best kernel for the whole frame gives the size to expect. Each attempt fails on some shots. Free both
 * grids, after a failure too; they are NULL if the camera hardly turned. */
DeblurStatus find_turning(const Pyramid *pyramid, const DeblurKernel *start, int attempt, Progress *progress,
                          TurningGrids *grids, DeblurError *error);

#endif
