/* Looks at a result before it is handed over: what it gains over its shot, and what to mend. */
#ifndef DEBLUR_PIPELINE_REVIEW_H
#define DEBLUR_PIPELINE_REVIEW_H

#include "correct/views.h"
#include "pipeline/observe.h"

/* The first shot beside `result`, which lies at `frame`. It borrows from both. */
Restoration restoration_of(const ObservedScene *observed, const DeblurImage *result, DeblurRegion frame);

/* Most simulated shots whose spectrum confirms their blur gain more than 4 dB, whatever was forecast. */
static inline double expected_gain(double forecast, bool is_confirmed)
{
    return is_confirmed && forecast < 4 ? 4 : forecast;
}

/* Both set the result's expected gain. The first only samples the picture, and the second replaces it. */
DeblurStatus forecast_result(const Restoration *restoration, const Plan *plan, DeblurResult *result,
                             DeblurError *error);
DeblurStatus correct_result(const Restoration *restoration, const Plan *plan, const Listener *listener,
                            DeblurResult *result, DeblurError *error);

#endif
