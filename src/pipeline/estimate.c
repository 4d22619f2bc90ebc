/* deblur_estimate */
#include <stdlib.h>

#include "blind/blind.h"
#include "core/memory.h"
#include "core/options.h"
#include "pipeline/check.h"
#include "pipeline/working_copy.h"

DeblurStatus deblur_estimate(const DeblurImage *shot, const DeblurOptions *options, DeblurEstimate **estimate,
                             DeblurError *error)
{
    *estimate = NULL;
    options = options_or_defaults(options);
    DeblurRegion region;
    Tone tone;
    WorkingCopy copy;
    TRY(check_options(options, false, error));
    TRY(image_check_crop(shot, options->crop, &region, error));
    TRY(tone_choose(&shot, 1, options->linear, &tone, error));
    TRY(working_copy(shot, &tone, &copy, error));
    DeblurEstimate *found = allocate(1, sizeof *found);
    const DeblurStatus status =
        found ? blind_estimate(copy.image, region, options, found, error) : FAIL_MEMORY(error);
    deblur_image_free(copy.owned);
    if (status) {
        deblur_estimate_free(found);
        return status;
    }
    found->noise *= 255 / tone_gain(&tone, shot);
    *estimate = found;
    return DEBLUR_OK;
}

void deblur_estimate_free(DeblurEstimate *estimate)
{
    if (estimate)
        deblur_kernel_free(estimate->kernel);
    free(estimate);
}
