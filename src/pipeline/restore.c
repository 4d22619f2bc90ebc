/* deblur_restore: finds out what the shots do not say, then restores them. */
#include "pipeline/restore.h"

#include "core/clock.h"
#include "core/options.h"
#include "core/progress.h"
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

/* The corrector has learnt from photographs, and a published iteration is to be shown as it is. */
static bool can_be_checked(const Scene *scene, const DeblurOptions *options)
{
    return !options->plain && !is_starry(scene);
}

static DeblurStatus solve_and_review(ObservedScene *observed, DeblurRegion region, Occasion occasion,
                                     double least_gain, const DeblurOptions *options, DeblurResult *result,
                                     DeblurError *error)
{
    const bool is_checked = occasion != DRAFT && can_be_checked(&observed->scene, options),
               corrects =
                   options->correction == DEBLUR_CORRECT ||
                   (options->correction == DEBLUR_CORRECT_IF_FOUND && occasion == BLUR_FOUND && is_checked);
    Stage solving = {options, 0, corrects ? 0.5 : 1}, correcting = {options, solving.end, 1};
    const DeblurOptions for_solving = stage_options(&solving), for_correcting = stage_options(&correcting);
    TRY(restore_observed(observed, region, &for_solving, result, error));
    observed_drop_copies(observed);
    const Restoration restoration = restoration_of(observed, result->image, region);
    if (restoration.solved.width <= 0 || restoration.solved.height <= 0)
        return DEBLUR_OK;
    const bool won_its_trial = occasion == BLUR_FOUND && observed->scene.shots->kernel->uncertainty < 1;
    return corrects ? correct_result(&restoration, least_gain, won_its_trial, &for_correcting, result, error)
           : is_checked ? check_result(&restoration, least_gain, result, error)
                        : DEBLUR_OK;
}

static DeblurStatus restore(ObservedScene *observed, const DeblurShot *shots, int count, Occasion occasion,
                            double least_gain, const DeblurOptions *options, DeblurResult **result,
                            DeblurError *error)
{
    DeblurRegion region;
    TRY(observe_samples(observed, shots, count, options, error));
    TRY(result_new(shots->image, options, &region, result, error));
    TRY(observe_noise_and_shifts(observed, options, error));
    if (occasion == BLUR_FOUND || (occasion == BLUR_GIVEN && options->refine_blur))
        TRY(observe_channels(observed, occasion == BLUR_FOUND, options, error));
    observed_report(observed, options, *result);
    observed_drop_strays(observed);
    TRY(solve_and_review(observed, region, occasion, least_gain, options, *result, error));
    if (is_starry(&observed->scene))
        check_stars(observed, region, *result);
    TRY(put_back_unblurred(observed->surveys, shots->kernel, options, region, (*result)->image, error));
    put_back_voids(shots->image, region, (*result)->image);
    return DEBLUR_OK;
}

DeblurStatus restore_shots(const DeblurShot *shots, int count, Occasion occasion, double least_gain,
                           const DeblurOptions *options, DeblurResult **result, DeblurError *error)
{
    const double started = clock_seconds();
    *result = NULL;
    DeblurOptions own = *options_or_defaults(options);
    options = &own;
    TRY(check_request(options, false, count, error));
    options_add_light(&own, is_raw(shots->image) && !own.plain, 0);
    if (!own.mask && count == 1)
        own.mask = shots->kernel->subject;
    TRY(check_shapes(shots, count, options->reference, error));
    ObservedScene observed;
    const DeblurStatus status =
        restore(&observed, shots, count, occasion, least_gain, options, result, error);
    observed_free(&observed);
    return result_finish(result, status, started);
}

DeblurStatus deblur_restore(const DeblurShot *shots, int count, const DeblurOptions *options,
                            DeblurResult **result, DeblurError *error)
{
    return restore_shots(shots, count, count > 0 && shots->kernel->uncertainty > 0 ? BLUR_FOUND : BLUR_GIVEN,
                         0, options, result, error);
}
