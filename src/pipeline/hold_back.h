/* Checks a restoration with an uncertain kernel for ringing and grain. */
#ifndef DEBLUR_PIPELINE_HOLD_BACK_H
#define DEBLUR_PIPELINE_HOLD_BACK_H

#include "deblur.h"

/* Where the result has detail that the shot cannot vouch for, or light that the shot lacks, lets the shot
 * show through. `restored` shows `region` of the shot. *share is the part of the picture that is held back by
 * half or more. */
DeblurStatus hold_back(const DeblurImage *shot, const DeblurKernel *kernel, bool linear, DeblurRegion region,
                       DeblurImage *restored, double *share, DeblurError *error);

#endif
