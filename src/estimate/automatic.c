/* deblur_estimate_shots and deblur_restore_estimated: the two halves of --auto. */
#include <math.h>
#include <string.h>

#include "core/clock.h"
#include "core/options.h"
#include "core/progress.h"
#include "image/image.h"
#include "pipeline/check.h"
#include "pipeline/restore.h"
#include "pipeline/result.h"

DeblurStatus deblur_estimate_shots(const DeblurImage *const *shots, int count, const DeblurOptions *options,
                                   DeblurEstimate **estimates, DeblurError *error)
{
    for (int i = 0; i < count; i++)
        estimates[i] = NULL;
    DeblurStatus status = DEBLUR_OK;
    for (int i = 0; !status && i < count; i++) {
        Stage stage = {options_or_defaults(options), (double)i / count, (i + 1.0) / count};
        DeblurOptions own = stage_options(&stage);
        own.uniform |= count > 1;
        status = deblur_estimate(shots[i], &own, &estimates[i], error);
    }
    for (int i = 0; status && i < count; i++) {
        deblur_estimate_free(estimates[i]);
        estimates[i] = NULL;
    }
    return status;
}

static DeblurStatus keep_unchanged(const DeblurImage *shot, const DeblurEstimate *estimate,
                                   const DeblurOptions *options, DeblurResult **result, DeblurError *error)
{
    DeblurRegion region;
    TRY(result_new(shot, options, &region, result, error));
    deblur_image_free((*result)->image);
    (*result)->noise[0] = estimate->noise;
    (*result)->unchanged = true;
    (*result)->expected_gain = 0;
    return image_crop(shot, region, &(*result)->image, error);
}

/* Whether a shot that is used has a sure blur. Shots that are sharp still help each other. */
static bool is_worthwhile(const DeblurEstimate *const *estimates, int count, const bool *stray)
{
    int used = 0, sure = 0, blurred = 0;
    for (int i = 0; i < count; i++)
        if (!stray[i]) {
            used++;
            sure += estimates[i]->sure;
            blurred += estimates[i]->sure && estimates[i]->family != DEBLUR_NO_BLUR;
        }
    return used > 1 ? sure : blurred;
}

DeblurStatus deblur_restore_estimated(const DeblurImage *const *shots, const DeblurEstimate *const *estimates,
                                      int count, const DeblurOptions *options, DeblurResult **result,
                                      DeblurError *error)
{
    const double started = clock_seconds();
    DeblurOptions own = *options_or_defaults(options);
    *result = NULL;
    TRY(check_request(&own, false, count, error));
    DeblurShot pairs[DEBLUR_MAX_SHOTS];
    bool stray[DEBLUR_MAX_SHOTS] = {false};
    int linear = 0;
    double shoulder = 0;
    for (int i = 0; i < count; i++) {
        pairs[i] = (DeblurShot){shots[i], estimates[i]->kernel};
        linear += estimates[i]->linear;
        shoulder = fmax(shoulder, estimates[i]->shoulder);
    }
    options_add_light(&own, 2 * linear > count, shoulder);
    own.refine_blur = false; /* already done */
    if (is_worthwhile(estimates, count, stray)) {
        TRY(restore_shots(pairs, count, BLUR_FOUND, estimates[0]->least_gain, &own, result, error));
        memcpy(stray, (*result)->stray, sizeof stray);
        if (is_worthwhile(estimates, count, stray))
            return DEBLUR_OK;
        deblur_result_free(*result);
        *result = NULL;
    }
    const DeblurStatus status = keep_unchanged(*shots, *estimates, &own, result, error);
    if (!status)
        memcpy((*result)->stray, stray, sizeof stray);
    return result_finish(result, status, started);
}
