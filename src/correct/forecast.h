/* What a result gains over its shot, told without the sharp picture: from what the corrector would change,
 * and from the errors that it expects. */
#ifndef DEBLUR_CORRECT_FORECAST_H
#define DEBLUR_CORRECT_FORECAST_H

#include "correct/corrector.h"

/* Sums over the pixels that were looked at. Start from zeros. */
typedef struct Evidence {
    double expected_errors[PICTURE_COUNT];
    double corrected_from_result, corrected_from_shot, result_from_shot; /* squared */
    double squared_slopes[2], slopes[2];                                 /* of the result and of the shot */
    double back, pixels;
} Evidence;

/* Adds windows of one size, which lie in the solved part. */
DeblurStatus evidence_gather(Evidence *evidence, const Restoration *restoration, const DeblurRegion *windows,
                             int count, DeblurError *error);

/* In dB. */
typedef struct Forecast {
    double result_gain, corrected_gain;
} Forecast;

/* From the evidence of several parts together. `kernel` is that of the restoration. */
Forecast forecast_from(const Evidence *parts, int count, const DeblurKernel *kernel);

#endif
