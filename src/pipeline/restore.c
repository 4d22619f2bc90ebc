/* deblur_restore: finds out what the shots do not say, then restores them. */
#include "pipeline/restore.h"

#include "core/clock.h"
#include "options/options.h"
#include "pipeline/channels.h"
#include "pipeline/check.h"
#include "pipeline/observe.h"
#include "pipeline/put_back.h"
#include "pipeline/result.h"
#include "pipeline/review.h"
#include "pipeline/star_check.h"

static DeblurStatus check_shapes(const DeblurShot *shots, int count, const DeblurImage *reference,
                                 DeblurError *error)
{
    for (int i = 1; i < count; i++)
        if (image_check_same_shape(shots[0].image, shots[i].image, error)) {
            error_prefix(error, "shots 1 and %d", i + 1);
            return DEBLUR_ERROR_DATA;
        }
    if (reference &&
        (image_check_same_shape(shots[0].image, reference, error) || image_check_finite(reference, error))) {
        error_prefix(error, "the shot and the reference");
        return DEBLUR_ERROR_DATA;
    }
    return DEBLUR_OK;
}

DeblurStatus observe_noise_and_blur(ObservedScene *observed, const Plan *plan, DeblurError *error)
{
    TRY(observe_noise_and_shifts(observed, &plan->observing, &plan->listener, error));
    return observe_channels(observed, &plan->observing, &plan->listener, error);
}

static DeblurStatus solve_and_review(ObservedScene *observed, DeblurRegion region, const Plan *plan,
                                     DeblurResult *result, DeblurError *error)
{
    const Review review =
        is_starry(&observed->scene) || observed->is_grainy ? plan->review_if_unfamiliar : plan->review;
    const double solved = review >= CORRECT_IF_DOUBTFUL ? 0.5 : 1;
    const Listener solving = listener_of_stage(&plan->listener, 0, solved);
    const Listener correcting = listener_of_stage(&plan->listener, solved, 1);
    TRY(restore_observed(observed, region, &plan->method, &solving, result, error));
    observed_drop_copies(observed);

    const Restoration restoration = restoration_of(observed, result->image, region);
    if (review == NO_REVIEW || restoration.solved.width <= 0 || restoration.solved.height <= 0)
        return DEBLUR_OK;
    if (review != CORRECT)
        TRY(forecast_result(&restoration, plan, result, error));
    const double clear_gain = 2; /* in dB; well over the forecast's error */
    if (review == CORRECT || (review == CORRECT_IF_DOUBTFUL && result->expected_gain < clear_gain))
        TRY(correct_result(&restoration, plan, &correcting, result, error));
    return DEBLUR_OK;
}

/* Restoring with a given blur: observe, solve, review, and put back what was never blurred. */
static DeblurStatus restore(const DeblurShot *shots, int count, const Plan *plan, ObservedScene *observed,
                            DeblurResult **result, DeblurError *error)
{
    DeblurRegion region;
    TRY(observe_samples(observed, shots, count, &plan->observing, error));
    TRY(result_new(shots->image, plan->crop, &region, result, error));
    TRY(plan->sample ? observe_as_in(observed, plan->sample, error)
                     : observe_noise_and_blur(observed, plan, error));
    observed_report(observed, &plan->observing, *result);
    observed_drop_strays(observed);

    TRY(solve_and_review(observed, region, plan, *result, error));
    if (is_starry(&observed->scene))
        check_stars(observed, region, *result);

    TRY(put_back_unblurred(observed->surveys, shots->kernel, plan, region, (*result)->image, error));
    put_back_voids(shots->image, region, (*result)->image);
    return DEBLUR_OK;
}

DeblurStatus restore_as_planned(const DeblurShot *shots, int count, const Plan *plan, DeblurResult **result,
                                DeblurError *error)
{
    const double started = clock_seconds();
    *result = NULL;
    TRY(check_target(&plan->method, plan->observing.reference, error));
    TRY(check_shapes(shots, count, plan->observing.reference, error));
    ObservedScene observed;
    const DeblurStatus status = restore(shots, count, plan, &observed, result, error);
    observed_free(&observed);
    return result_finish(result, status, started);
}

DeblurStatus deblur_restore(const DeblurShot *shots, int count, const DeblurOptions *options,
                            DeblurResult **result, DeblurError *error)
{
    *result = NULL;
    TRY(check_shot_count(count, error));
    Plan plan;
    TRY(plan_for_given_blur(&plan, options_or_defaults(options), shots, error));
    return restore_as_planned(shots, count, &plan, result, error);
}
