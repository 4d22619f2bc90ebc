/* deblur_restore, for callers that know more. */
#ifndef DEBLUR_PIPELINE_RESTORE_H
#define DEBLUR_PIPELINE_RESTORE_H

#include "deblur.h"

typedef enum Occasion {
    BLUR_GIVEN,
    BLUR_FOUND, /* by an estimate, whatever its uncertainty */
    DRAFT       /* the result is needed at once, so nothing looks at it */
} Occasion;

/* `least_gain` is that of the first shot's estimate, or 0. */
DeblurStatus restore_shots(const DeblurShot *shots, int count, Occasion occasion, double least_gain,
                           const DeblurOptions *options, DeblurResult **result, DeblurError *error);

#endif
