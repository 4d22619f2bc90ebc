/* deblur_restore, for callers that make the plan themselves. */
#ifndef DEBLUR_PIPELINE_RESTORE_H
#define DEBLUR_PIPELINE_RESTORE_H

#include "pipeline/observe.h"

/* There are from 1 to DEBLUR_MAX_SHOTS shots. */
DeblurStatus restore_as_planned(const DeblurShot *shots, int count, const Plan *plan, DeblurResult **result,
                                DeblurError *error);

/* What a restoration finds out after observe_samples. */
DeblurStatus observe_noise_and_blur(ObservedScene *observed, const Plan *plan, DeblurError *error);

#endif
