/* The pixels that were never blurred go from the first shot into the result as they are. */
#ifndef DEBLUR_PIPELINE_PUT_BACK_H
#define DEBLUR_PIPELINE_PUT_BACK_H

#include "pipeline/plan.h"

/* `restored` shows `region` of the shot. */
DeblurStatus put_back_unblurred(const Survey *survey, const DeblurKernel *kernel, const Plan *plan,
                                DeblurRegion region, DeblurImage *restored, DeblurError *error);

/* In scientific data, what was never measured stays so. */
void put_back_voids(const DeblurImage *shot, DeblurRegion region, DeblurImage *restored);

#endif
