#include "estimate/search_plan.h"

#include "options/options.h"

static DeblurStatus plan_trials(TrialPlan *trial, const DeblurImage *shot, DeblurError *error)
{
    DeblurOptions options = *options_or_defaults(NULL);
    options.refine_blur = false;
    Plan usual;
    options.preset = DEBLUR_FAST;
    TRY(plan_restoration(&usual, &options, shot, &(BlurEvidence){0}, error));
    options.preset = DEBLUR_BALANCED;
    TRY(method_choose(&trial->if_varying, &options, FOR_RESTORATION, error));
    trial->observing = usual.observing;
    trial->usual = usual.method;
    trial->usual.tiling.is_tight = true;
    trial->if_varying.tiling.is_tight = true;
    return DEBLUR_OK;
}

static bool is_whole_frame(DeblurRegion crop, const DeblurImage *shot)
{
    return crop.x == 0 && crop.y == 0 && crop.width == shot->width && crop.height == shot->height;
}

DeblurStatus plan_search(SearchPlan *plan, const DeblurOptions *options, const DeblurImage *shot,
                         DeblurError *error)
{
    Plan restoring;
    TRY(plan_restoration(&restoring, options, shot, NULL, error));
    *plan = (SearchPlan){.listener = restoring.listener,
                         .crop = is_whole_frame(options->crop, shot) ? (DeblurRegion){0} : options->crop,
                         .observing = restoring.observing,
                         .family = options->start ? DEBLUR_SHAKE : options->family,
                         .start = options->start,
                         .may_shrink = !options->start,
                         .is_hurried = options->preset == DEBLUR_FAST};
    Light *light = &plan->observing.light;
    light->linear |= is_raw(shot) && !options->never_linear;
    plan->may_choose_light = !light->linear && !options->never_linear;
    /* What the user has chosen has one blur. */
    const bool is_chosen = plan->crop.width || options->region.width || options->mask || options->start;
    plan->may_vary = !options->uniform && !is_chosen;
    return plan_trials(&plan->trial, shot, error);
}
