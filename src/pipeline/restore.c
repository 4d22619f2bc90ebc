/* deblur_restore: finds out what the shots do not say, then restores them. */
#include "core/clock.h"
#include "core/options.h"
#include "pipeline/check.h"
#include "pipeline/hold_back.h"
#include "pipeline/observe.h"
#include "pipeline/put_back.h"
#include "pipeline/result.h"
#include "restore/solve.h"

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

static DeblurStatus restore(ObservedScene *observed, const DeblurShot *shots, int count,
                            const DeblurOptions *options, DeblurResult **result, DeblurError *error)
{
    DeblurRegion region;
    TRY(observe_samples(observed, shots, count, options, error));
    TRY(result_new(shots->image, options, &region, result, error));
    TRY(observe_noise_and_shifts(observed, options, error));
    observed_report(observed, options, *result);
    observed_drop_strays(observed);
    TRY(restore_scene(&observed->scene, region, options, *result, error));
    if (observed->scene.count == 1 && shots->kernel->uncertainty > 0 && !options->plain)
        TRY(hold_back(shots->image, shots->kernel, options->linear, region, (*result)->image,
                      &(*result)->held_back, error));
    return put_back_unblurred(observed->surveys, shots->kernel, options, region, (*result)->image, error);
}

DeblurStatus deblur_restore(const DeblurShot *shots, int count, const DeblurOptions *options,
                            DeblurResult **result, DeblurError *error)
{
    const double started = clock_seconds();
    *result = NULL;
    DeblurOptions own = *options_or_defaults(options);
    options = &own;
    TRY(check_request(options, false, count, error));
    if (!own.mask && count == 1)
        own.mask = shots->kernel->subject;
    TRY(check_shapes(shots, count, options->reference, error));
    ObservedScene observed;
    const DeblurStatus status = restore(&observed, shots, count, options, result, error);
    observed_free(&observed);
    return result_finish(result, status, started);
}
