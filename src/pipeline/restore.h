/* deblur_restore, for callers that know more. */
#ifndef DEBLUR_PIPELINE_RESTORE_H
#define DEBLUR_PIPELINE_RESTORE_H

#include "deblur.h"

typedef enum Occasion {
    BLUR_GIVEN,
    BLUR_FOUND, /* by an estimate, whatever its uncertainty */
    DRAFT       /* the result is needed at once, so nothing looks at it */
} Occasion;

DeblurStatus restore_shots(const DeblurShot *shots, int count, Occasion occasion,
                           const DeblurOptions *options, DeblurResult **result, DeblurError *error);

#endif
