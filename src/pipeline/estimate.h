/* The first half of deblur_estimate. */
#ifndef DEBLUR_PIPELINE_ESTIMATE_H
#define DEBLUR_PIPELINE_ESTIMATE_H

#include "blind/proposals.h"

/* The noise is in 0-255 units. Free `proposals` after a failure too. */
DeblurStatus propose_blurs(const DeblurImage *shot, const DeblurOptions *options, Proposals *proposals, DeblurError *error);

#endif
