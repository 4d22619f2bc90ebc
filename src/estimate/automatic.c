/* --auto, in its two halves: finding the blur, and restoring if that is worthwhile. */
#include <math.h>
#include <string.h>

#include "core/clock.h"
#include "core/memory.h"
#include "estimate/chain.h"
#include "estimate/half_size.h"
#include "estimate/sources.h"
#include "estimate/verdict.h"
#include "options/options.h"
#include "pipeline/check.h"
#include "pipeline/restore.h"
#include "pipeline/result.h"

/* Analyse the shot, propose blurs and try them, and choose. */
DeblurStatus estimate_as_planned(const DeblurImage *shot, const SearchPlan *plan, DeblurEstimate **estimate,
                                 DeblurError *error)
{
    Analysis analysis;
    Hypotheses hypotheses = {0};
    *estimate = NULL;
    DeblurStatus status = analyse(&analysis, shot, plan, error);
    if (!status && analysis.is_grainy)
        status = estimate_at_half_size(&analysis, estimate, error);
    else if (!status && !(status = propose(&analysis, &hypotheses, error)))
        status = give_verdict(&analysis, &hypotheses, estimate, error);
    hypotheses_free(&hypotheses);
    analysis_free(&analysis);
    memory_give_back();
    if (status) {
        deblur_estimate_free(*estimate);
        *estimate = NULL;
    }
    return status;
}

DeblurStatus deblur_estimate(const DeblurImage *shot, const DeblurOptions *options, DeblurEstimate **estimate,
                             DeblurError *error)
{
    return deblur_estimate_shots(&shot, 1, options, estimate, error);
}

DeblurStatus deblur_estimate_shots(const DeblurImage *const *shots, int count, const DeblurOptions *options,
                                   DeblurEstimate **estimates, DeblurError *error)
{
    for (int i = 0; i < count; i++)
        estimates[i] = NULL;
    DeblurStatus status = DEBLUR_OK;
    for (int i = 0; !status && i < count; i++) {
        SearchPlan plan;
        status = plan_search(&plan, options_or_defaults(options), shots[i], error);
        if (status)
            break;
        plan.listener = listener_of_stage(&plan.listener, (double)i / count, (i + 1.0) / count);
        plan.may_vary &= count == 1;
        status = estimate_as_planned(shots[i], &plan, &estimates[i], error);
    }
    for (int i = 0; status && i < count; i++) {
        deblur_estimate_free(estimates[i]);
        estimates[i] = NULL;
    }
    return status;
}

static DeblurStatus keep_unchanged(const DeblurImage *shot, const DeblurEstimate *estimate, DeblurRegion crop,
                                   DeblurResult **result, DeblurError *error)
{
    DeblurRegion region;
    TRY(result_new(shot, crop, &region, result, error));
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

/* In the light that most of the estimates ask for. */
static DeblurStatus plan_under_estimates(Plan *plan, DeblurOptions options, const DeblurImage *first,
                                         const DeblurEstimate *const *estimates, int count,
                                         DeblurError *error)
{
    int linear = 0;
    double shoulder = 0;
    for (int i = 0; i < count; i++) {
        linear += estimates[i]->linear;
        shoulder = fmax(shoulder, estimates[i]->shoulder);
    }
    options_add_light(&options, 2 * linear > count, shoulder);
    options.refine_blur = false; /* already done */
    TRY(plan_restoration(plan, &options, first, estimates[0]->evidence, error));
    return check_target(&plan->method, options.reference, error);
}

DeblurStatus deblur_restore_estimated(const DeblurImage *const *shots, const DeblurEstimate *const *estimates,
                                      int count, const DeblurOptions *options, DeblurResult **result,
                                      DeblurError *error)
{
    const double started = clock_seconds();
    *result = NULL;
    Plan plan;
    TRY(check_shot_count(count, error));
    TRY(plan_under_estimates(&plan, *options_or_defaults(options), shots[0], estimates, count, error));
    bool stray[DEBLUR_MAX_SHOTS] = {false};
    if (is_worthwhile(estimates, count, stray)) {
        DeblurShot pairs[DEBLUR_MAX_SHOTS];
        for (int i = 0; i < count; i++)
            pairs[i] = (DeblurShot){shots[i], estimates[i]->kernel};
        TRY(restore_as_planned(pairs, count, &plan, result, error));
        /* Only now is it known which shots show the scene. */
        memcpy(stray, (*result)->stray, sizeof stray);
        if (is_worthwhile(estimates, count, stray))
            return DEBLUR_OK;
        deblur_result_free(*result);
        *result = NULL;
    }
    const DeblurStatus status = keep_unchanged(*shots, *estimates, plan.crop, result, error);
    if (!status)
        memcpy((*result)->stray, stray, sizeof stray);
    return result_finish(result, status, started);
}
