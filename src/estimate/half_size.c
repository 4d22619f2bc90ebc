#include "estimate/half_size.h"

#include "estimate/sources.h"
#include "estimate/thresholds.h"

static DeblurStatus double_kernel(DeblurKernel **kernel, DeblurError *error)
{
    const int level_of_half_size = 2;
    DeblurKernel *small = *kernel;
    const double uncertainty = small->uncertainty;
    if (small->family == DEBLUR_SHAKE) {
        TRY(kernel_to_full_scale(kernel, level_of_half_size, error));
    } else if (small->family != DEBLUR_NO_BLUR) {
        const double second = small->family == DEBLUR_MOFFAT ? small->beta : small->angle;
        DeblurKernel *large;
        TRY(guess_kernel(&(Guess){small->family, 2 * small->size, second}, &large, error));
        deblur_kernel_free(small);
        *kernel = large;
    }
    (*kernel)->uncertainty = uncertainty;
    return DEBLUR_OK;
}

DeblurStatus estimate_at_half_size(const Analysis *analysis, DeblurEstimate **estimate, DeblurError *error)
{
    SearchPlan plan = *analysis->plan;
    plan.may_shrink = plan.may_vary = plan.may_choose_light = false;
    plan.unseen_gain = GAIN_OF_SMOOTHING;
    plan.crop = (DeblurRegion){0};
    plan.observing.survey.selection = (Selection){region_shrink(analysis->shot.inner, 2)};
    DeblurImage *small = NULL;
    DeblurStatus status = shrink_shot(analysis, false, 2, &small, error);
    if (!status)
        status = estimate_as_planned(small, &plan, estimate, error);
    deblur_image_free(small);
    for (DeblurEstimate *own = *estimate; !status && own; own = own->runner_up) {
        own->noise = analysis->noise;
        status = double_kernel(&own->kernel, error);
    }
    return status;
}
