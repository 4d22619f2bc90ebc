/* A lens that focuses each colour at another distance: a disk or a Gaussian with a size for each channel. */
#ifndef DEBLUR_MEASURE_CHANNEL_BLURS_H
#define DEBLUR_MEASURE_CHANNEL_BLURS_H

#include "likelihood/scene.h"

/* The kernels are of the family of the shot's own, and all NULL unless their sizes clearly differ. Free them
 * after a failure too. */
DeblurStatus find_channel_blurs(const Observation *shot, DeblurKernel *kernels[3], DeblurError *error);

#endif
