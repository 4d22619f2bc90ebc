/* deblur_estimate: the sources propose, and their results decide. docs/unknown-blur.md describes each step.
 */
#include "estimate/chain.h"

#include <stdlib.h>

#include "blur/kernel.h"
#include "core/memory.h"
#include "core/numeric.h"
#include "core/options.h"
#include "estimate/depth.h"
#include "estimate/refine.h"
#include "estimate/thresholds.h"
#include "pipeline/check.h"

typedef struct Source {
    Propose *propose;
    DeblurFamily family;
    bool varies;        /* over the frame, which --uniform forbids */
    bool must_be_first; /* it is passed over once another has a hypothesis */
} Source;

/* The first to propose has the favourite, so the surer and cheaper come first. */
static const Source leaders[] = {
    {propose_stars, DEBLUR_MOFFAT, .must_be_first = true},
    {propose_corners, DEBLUR_GAUSSIAN, .varies = true, .must_be_first = true},
    {propose_subject, DEBLUR_MOTION, .varies = true, .must_be_first = true},
    {propose_two_tones, DEBLUR_DISK, .must_be_first = true},
    {propose_shake, DEBLUR_SHAKE, .must_be_first = true},
    {propose_grid, DEBLUR_SHAKE, .varies = true},
    {propose_family, DEBLUR_ANY_BLUR, .must_be_first = true},
};

static const Source rivals[] = {
    {propose_other_families, DEBLUR_ANY_BLUR},
    {propose_other_shakes, DEBLUR_SHAKE},
    {propose_softness, DEBLUR_GAUSSIAN},
};

static DeblurStatus ask(const Source *sources, int count, const Analysis *analysis, Proposals *proposals,
                        DeblurError *error)
{
    for (const Source *source = sources; source < sources + count; source++)
        if (allows_family(analysis->options, source->family) &&
            !(source->varies && analysis->options->uniform) &&
            !(source->must_be_first && proposals->hypotheses.count))
            TRY(source->propose(analysis, proposals, error));
    return DEBLUR_OK;
}

static DeblurStatus ask_all(const Analysis *analysis, Proposals *proposals, DeblurError *error)
{
    Hypotheses *hypotheses = &proposals->hypotheses;
    TRY(ask(leaders, LENGTH(leaders), analysis, proposals, error));
    if (hypotheses->count && hypotheses->items->confidence >= SURE) {
        TRY(refine_favourite(analysis, proposals, error));
    } else if (analysis->sharpness > 0) {
        hypotheses_free(hypotheses);
        return DEBLUR_OK;
    }
    return ask(rivals, LENGTH(rivals), analysis, proposals, error);
}

DeblurStatus propose(const Analysis *analysis, const DeblurOptions *progress, Hypotheses *hypotheses,
                     DeblurError *error)
{
    Proposals proposals = {.progress = progress_start(progress)};
    const DeblurStatus status = analysis->has_scene ? ask_all(analysis, &proposals, error) : DEBLUR_OK;
    *hypotheses = proposals.hypotheses;
    if (proposals.candidates)
        candidates_free(proposals.candidates);
    free(proposals.candidates);
    deblur_kernel_free(proposals.soft_corners);
    return status;
}

/* NULL if there is none. */
static Hypothesis *select_best(Hypotheses *hypotheses)
{
    Hypothesis *best = NULL;
    double highest = -INFINITY;
    for (int k = 0; k < hypotheses->count; k++) {
        Hypothesis *own = &hypotheses->items[k];
        const double merit =
            own->gain + LEAD_OF_FAVOURITE * (k == 0) + LEAD_OF_FAMILY * (own->kernel->family != DEBLUR_SHAKE);
        best = merit > highest ? own : best;
        highest = fmax(highest, merit);
    }
    return best;
}

/* Takes the kernel over, unless the picture is more surely sharp. */
static DeblurStatus report(const Analysis *analysis, Hypothesis *best, DeblurEstimate *estimate,
                           DeblurError *error)
{
    const double confidence = !best             ? 0
                              : analysis->stars ? best->confidence
                                                : confidence_from(best->gain, SURE_GAIN);
    *estimate = (DeblurEstimate){.noise = analysis->noise,
                                 .confidence = fmax(confidence, analysis->sharpness),
                                 .stars = analysis->stars};
    if (best && confidence >= analysis->sharpness) {
        estimate->kernel = best->kernel;
        estimate->linear = best->linear;
        estimate->expected_gain = best->gain;
        best->kernel = NULL;
    } else {
        TRY(deblur_kernel_new(1, 1, (const double[]){1}, &estimate->kernel, error));
        estimate->kernel->family = DEBLUR_NO_BLUR;
        TRY(kernel_finish(&estimate->kernel, error, "no blur"));
    }
    estimate->family = estimate->kernel->family;
    estimate->sure = estimate->confidence >= SURE;
    if (!estimate->sure)
        estimate->kernel->uncertainty = 1;
    return DEBLUR_OK;
}

/* The chain. automatic.c goes on to restore and to correct. */
static DeblurStatus estimate_blur(const DeblurImage *shot, const DeblurOptions *options, Analysis *analysis,
                                  Hypotheses *hypotheses, DeblurEstimate *estimate, DeblurError *error)
{
    Stage proposing = {options, 0, 0.8}, scoring = {options, proposing.end, 0.9},
          refining = {options, scoring.end, 1};
    const DeblurOptions while_proposing = stage_options(&proposing), while_scoring = stage_options(&scoring),
                        while_refining = stage_options(&refining);
    TRY(analyse(analysis, shot, options, error));
    TRY(propose(analysis, &while_proposing, hypotheses, error));
    TRY(score_by_trial(analysis, &while_scoring, hypotheses, error));
    Hypothesis *best = select_best(hypotheses);
    TRY(follow_depth(analysis, &while_refining, best, error));
    return report(analysis, best, estimate, error);
}

DeblurStatus deblur_estimate(const DeblurImage *shot, const DeblurOptions *options, DeblurEstimate **estimate,
                             DeblurError *error)
{
    *estimate = NULL;
    DeblurOptions own = *options_or_defaults(options);
    own.linear |= is_raw(shot);
    own.uniform |=
        own.crop.width || own.region.width || own.mask; /* a part that the user chose has one blur */
    TRY(check_options(&own, false, error));
    DeblurEstimate *found = allocate(1, sizeof *found);
    if (!found)
        return FAIL_MEMORY(error);
    Analysis analysis;
    Hypotheses hypotheses = {0};
    const DeblurStatus status = estimate_blur(shot, &own, &analysis, &hypotheses, found, error);
    hypotheses_free(&hypotheses);
    analysis_free(&analysis);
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
