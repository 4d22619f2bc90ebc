/* Looks at a result before it is handed over: what it gains over its shot, and what to mend. */
#ifndef DEBLUR_PIPELINE_REVIEW_H
#define DEBLUR_PIPELINE_REVIEW_H

#include "correct/views.h"
#include "pipeline/observe.h"

/* The first shot beside `result`, which lies at `frame`. It borrows from both. */
Restoration restoration_of(const ObservedScene *observed, const DeblurImage *result, DeblurRegion frame);

/* A least gain of 0 is none; see DeblurEstimate. */
static inline double no_less_than(double gain, double least_gain)
{
    return least_gain > 0 && gain < least_gain ? least_gain : gain;
}

/* Both set the result's expected gain. The first only samples the picture, and the second replaces it. */
DeblurStatus check_result(const Restoration *restoration, double least_gain, DeblurResult *result,
                          DeblurError *error);
DeblurStatus correct_result(const Restoration *restoration, double least_gain, bool won_its_trial,
                            const DeblurOptions *options, DeblurResult *result, DeblurError *error);

#endif
