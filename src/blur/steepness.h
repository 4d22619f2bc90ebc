/* A blur limits how steep an edge can be. That exposes a sharp pattern whose spectrum looks blurred. */
#ifndef DEBLUR_BLUR_STEEPNESS_H
#define DEBLUR_BLUR_STEEPNESS_H

#include "deblur.h"

/* The largest difference over this step that a scene between black and white can show once blurred. */
double steepest_rise(const DeblurKernel *kernel, int right, int down);

/* Whether many of the shot's edges are steeper than the kernel and noise of `sigma` allow. */
bool edges_contradict(const DeblurImage *image, DeblurRegion region, const DeblurKernel *kernel,
                      double sigma);

#endif
