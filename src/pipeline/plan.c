#include "pipeline/plan.h"

#include <math.h>

#include "pipeline/check.h"

DeblurStatus plan_experiment(ExperimentPlan *plan, const DeblurOptions *options, const DeblurImage *sharp,
                             DeblurError *error)
{
    *plan = (ExperimentPlan){.listener = listener_of(options),
                             .crop = options->crop,
                             .exposure = {.linear = options->linear,
                                          .periodic = options->boundary != DEBLUR_FREE,
                                          .noise = fmax(options->noise, 0),
                                          .seed = options->seed},
                             .rescales = !options->plain && sharp->depth == 32,
                             .starts_at_zero = options->starts_at_zero,
                             .starting_picture = options->starting_picture};
    TRY(check_options(options, FOR_EXPERIMENT, error));
    TRY(method_choose(&plan->method, options, FOR_EXPERIMENT, error));
    plan->method.shots_are_exact = plan->exposure.periodic;
    plan->method.exact_depth = options->depth ? options->depth : sharp->depth;
    return DEBLUR_OK;
}

/* The published iteration gets the shots as they are, and its result is shown as it is. */
static Plan as_published(const DeblurOptions *options)
{
    const Review review = options->correction == DEBLUR_CORRECT ? CORRECT : NO_REVIEW;
    return (Plan){.listener = listener_of(options),
                  .crop = options->crop,
                  .observing = {.survey = {.selection = {options->region, options->mask},
                                           .periodic = options->boundary == DEBLUR_PERIODIC,
                                           .white = options->white},
                                .light = {options->linear, options->shoulder},
                                .reference = options->reference,
                                .is_noise_given = options->noise >= 0,
                                .noise = options->noise,
                                .joining = options->align ? LINE_UP : TAKE_AS_THEY_ARE},
                  .review = review,
                  .review_if_unfamiliar =
                      review, /* the corrector has not learnt from stars or coarse grain */
                  .amount = options->amount};
}

/* What a real photograph needs beyond that. */
static void allow_for_camera(Plan *plan, const DeblurOptions *options, const DeblurImage *first,
                             bool is_found)
{
    ObservingPlan *observing = &plan->observing;
    const PriorKind prior = plan->method.prior->kind;
    observing->survey.finds_flaws = true;
    observing->light.linear |= is_raw(first) && !options->never_linear;
    observing->reads_traces = true;
    observing->stretches_counts = prior != PRIOR_POINTWISE; /* such as the box, whose levels are fixed */
    observing->bounds_at_black = true;
    observing->finds_background = prior >= PRIOR_PENALTY; /* any other would leave it full of grain */
    observing->models_noise = true;
    observing->refines_blur = options->refine_blur;
    observing->joining = options->align ? LINE_UP : LEAVE_OUT_STRAYS;
    if (is_found)
        observing->channels = FIT_LENS_OR_STARS;
    else if (options->refine_blur)
        observing->channels = FIT_LENS;
    if (options->correction == DEBLUR_CORRECT_IF_FOUND && is_found)
        plan->review = options->preset == DEBLUR_FAST ? CORRECT_IF_DOUBTFUL : CORRECT;
    else if (plan->review == NO_REVIEW)
        plan->review = FORECAST_GAIN;
}

DeblurStatus plan_restoration(Plan *plan, const DeblurOptions *options, const DeblurImage *first,
                              const BlurEvidence *evidence, DeblurError *error)
{
    *plan = as_published(options);
    TRY(check_options(options, FOR_RESTORATION, error));
    TRY(method_choose(&plan->method, options, FOR_RESTORATION, error));
    if (!options->plain)
        allow_for_camera(plan, options, first, evidence != NULL);
    if (evidence)
        plan->evidence = *evidence;
    return DEBLUR_OK;
}

DeblurStatus plan_for_given_blur(Plan *plan, const DeblurOptions *options, const DeblurShot *first,
                                 DeblurError *error)
{
    /* A kernel says by its uncertainty that it was found, and by the full one that it is a mere guess. */
    const double uncertainty = first->kernel->uncertainty;
    const BlurEvidence evidence = {.won_its_trial = uncertainty < 1};
    return plan_restoration(plan, options, first->image, uncertainty > 0 ? &evidence : NULL, error);
}
