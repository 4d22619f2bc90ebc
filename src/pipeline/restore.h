/* deblur_restore, for callers that make the plan themselves. */
#ifndef DEBLUR_PIPELINE_RESTORE_H
#define DEBLUR_PIPELINE_RESTORE_H

#include "pipeline/plan.h"

/* There are from 1 to DEBLUR_MAX_SHOTS shots. */
DeblurStatus restore_as_planned(const DeblurShot *shots, int count, const Plan *plan, DeblurResult **result,
                                DeblurError *error);

#endif
