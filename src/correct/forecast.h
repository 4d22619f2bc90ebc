/* What a result gains over its shot, told without the sharp picture: from what the corrector would change,
 * and from the errors that it expects. */
#ifndef DEBLUR_CORRECT_FORECAST_H
#define DEBLUR_CORRECT_FORECAST_H

#include "correct/corrector.h"

/* What is summed over the pixels that were looked at. */
typedef enum Sum {
    SUM_EXPECTED_ERRORS,                       /* one for each Picture */
    SUM_CORRECTED_FROM_RESULT = PICTURE_COUNT, /* these six are squared distances */
    SUM_CORRECTED_FROM_SHOT,
    SUM_SHOT_FROM_RESULT,
    SUM_CAUTIOUS_FROM_RESULT,
    SUM_BOLD_FROM_RESULT,
    SUM_LUCY_FROM_RESULT,
    SUM_SQUARED_SLOPES, /* of the result and of the shot */
    SUM_SLOPES = SUM_SQUARED_SLOPES + 2,
    SUM_BACK = SUM_SLOPES + 2,
    SUM_PIXELS,
    SUM_COUNT
} Sum;

/* Start from zeros. */
typedef struct Evidence {
    double sums[SUM_COUNT];
} Evidence;

/* Adds windows of one size, which lie in the solved part. */
DeblurStatus evidence_gather(Evidence *evidence, const Restoration *restoration, const DeblurRegion *windows,
                             int count, DeblurError *error);

/* In dB. */
typedef struct Forecast {
    double result_gain, corrected_gain;
} Forecast;

/* `kernel` is that of the restoration. */
DeblurStatus forecast_from(const Evidence *evidence, const DeblurKernel *kernel, Forecast *forecast,
                           DeblurError *error);

#endif
