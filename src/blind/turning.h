/* The blur of a camera that turned about its axis. Each patch of the frame finds its own sharp edges, and one
 * path is fitted to them all, so a patch with no edges gets its kernel from the others. */
#ifndef DEBLUR_BLIND_TURNING_H
#define DEBLUR_BLIND_TURNING_H

#include "blind/camera_path.h"
#include "blind/pyramid.h"
#include "core/progress.h"

enum { SMALLEST_TURNING_FRAME = 280, TURNING_ATTEMPTS = 2 };

typedef struct Turn {
    bool found; /* false if the camera hardly turned */
    CameraPath path;
    int level; /* in whose pixels the path is */
} Turn;

/* The best kernel for the whole frame gives the size to expect. Each attempt fails on some shots. */
DeblurStatus find_turn(const Pyramid *pyramid, const DeblurKernel *start, int attempt, Progress *progress,
                       Turn *turn, DeblurError *error);

/* Edges make a roll too short, which the patches' spectra put right. */
DeblurStatus turn_correct(Turn *turn, const Pyramid *pyramid, DeblurError *error);

DeblurStatus turn_to_grid(const Turn *turn, const Pyramid *pyramid, DeblurKernel **kernel,
                          DeblurError *error);

#endif
