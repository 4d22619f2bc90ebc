/* A lens that is soft toward the corners: a Gaussian whose sigma grows with the distance from the middle. */
#ifndef DEBLUR_BLIND_CORNERS_H
#define DEBLUR_BLIND_CORNERS_H

#include "likelihood/scene.h"

typedef struct SoftCorners {
    DeblurKernel *kernel; /* NULL if the shot shows no such thing */
    bool sharp_middle;    /* so that the camera did not shake as well */
    double confidence;
} SoftCorners;

DeblurStatus find_soft_corners(const Observation *shot, SoftCorners *found, DeblurError *error);

#endif
