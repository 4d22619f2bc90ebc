/* The camera path whose kernels best take the sharp edges of some patches to their blurred ones:
 *
 *     min sum_r weight_r |gain_r x_r * k_r(path) - y_r|^2,  by Levenberg and Marquardt's method
 *
 * A patch's edges may explain only a share of its contrast, so each has a gain of its own. */
#ifndef DEBLUR_BLIND_PATH_FIT_H
#define DEBLUR_BLIND_PATH_FIT_H

#include "blind/camera_path.h"
#include "blind/kernel_fit.h"

typedef struct PathPatch {
    Lever lever;
    NormalEquations normal;
    DeblurKernel *kernel; /* scratch, as is the next */
    double *slopes;       /* PATH_TERMS + 2 times the kernel's size */
} PathPatch;

typedef struct PathPrior {
    int degree;       /* the higher terms stay as they are */
    double stiffness; /* a hand moves smoothly, so each term costs this times its degree cubed */
} PathPrior;

/* Improves the path, and returns how much of the patches the path then explains. */
double path_fit(CameraPath *path, const PathPatch *patches, int count, PathPrior prior, int steps);

#endif
