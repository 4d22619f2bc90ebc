/* Results, as they are handed to the caller. */
#ifndef DEBLUR_PIPELINE_RESULT_H
#define DEBLUR_PIPELINE_RESULT_H

#include "core/error.h"

/* Its picture is black, and like the crop of `like`, or all of it; *region is that part. */
DeblurStatus result_new(const DeblurImage *like, DeblurRegion crop, DeblurRegion *region,
                        DeblurResult **result, DeblurError *error);

/* Sets the time, or frees the result after a failure. Returns `status`. */
DeblurStatus result_finish(DeblurResult **result, DeblurStatus status, double started);

#endif
