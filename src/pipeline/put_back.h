/* The pixels that were never blurred go from the first shot into the result as they are. */
#ifndef DEBLUR_PIPELINE_PUT_BACK_H
#define DEBLUR_PIPELINE_PUT_BACK_H

#include "measure/survey.h"

/* `restored` shows `region` of the shot. */
DeblurStatus put_back_unblurred(const Survey *survey, const DeblurKernel *kernel,
                                const DeblurOptions *options, DeblurRegion region, DeblurImage *restored,
                                DeblurError *error);

#endif
