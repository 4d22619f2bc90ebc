/* Looks at what matters in a restored star field: that no star fades, and that their light is kept. */
#ifndef DEBLUR_PIPELINE_STAR_CHECK_H
#define DEBLUR_PIPELINE_STAR_CHECK_H

#include "pipeline/observe.h"

/* Sets the result's figures on stars. Its picture lies at `frame`. */
void check_stars(const ObservedScene *observed, DeblurRegion frame, DeblurResult *result);

#endif
