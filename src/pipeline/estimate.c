/* deblur_estimate */
#include <stdlib.h>

#include "blind/blind.h"

#include "core/memory.h"
#include "core/options.h"

#include "measure/noise.h"
#include "pipeline/check.h"
#include "pipeline/observe.h"

static DeblurStatus estimate_blur(const ObservedScene *observed, DeblurRegion crop,
                                  const DeblurOptions *options, DeblurEstimate *estimate, DeblurError *error)
{
    Observation shot = observed->scene.shots[0];
    shot.inner = region_intersect(shot.inner, crop);
    if (!shot.inner.width || !shot.inner.height) {
        note(options,
             "the crop lies outside the part that shows the blur best, so the blur is sought in that part");
        shot.inner = observed->scene.shots[0].inner;
    }
    shot.noise.sigma = noise_upper_bound(shot.image, shot.inner);
    DeblurOptions own = *options; /* a part that the user chose has one blur */
    own.uniform |= options->crop.width || options->region.width || options->mask;
    TRY(blind_estimate(&shot, &own, estimate, error));

    estimate->noise *= 255 / tone_gain(&observed->scene.tone, observed->surveys->image);
    return DEBLUR_OK;
}

DeblurStatus deblur_estimate(const DeblurImage *shot, const DeblurOptions *options, DeblurEstimate **estimate,
                             DeblurError *error)
{
    *estimate = NULL;
    options = options_or_defaults(options);
    DeblurRegion crop;
    TRY(check_options(options, false, error));
    TRY(image_check_part(shot, "crop", options->crop, &crop, error));
    DeblurEstimate *found = allocate(1, sizeof *found);
    if (!found)
        return FAIL_MEMORY(error);
    ObservedScene observed;
    DeblurStatus status = observe_samples(&observed, &(DeblurShot){shot, NULL}, 1, options, error);
    if (!status)
        status = estimate_blur(&observed, crop, options, found, error);
    observed_free(&observed);
    if (status)
        deblur_estimate_free(found);
    else
        *estimate = found;
    return status;
}

void deblur_estimate_free(DeblurEstimate *estimate)
{
    if (estimate)
        deblur_kernel_free(estimate->kernel);
    free(estimate);
}
