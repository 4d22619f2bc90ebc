/* deblur_estimate: the sources propose, and their results decide. docs/unknown-blur.md describes each step.
 */
#include "estimate/chain.h"

#include <stdlib.h>

#include "blur/kernel.h"
#include "core/memory.h"
#include "core/numeric.h"
#include "core/options.h"
#include "estimate/depth.h"
#include "estimate/sources.h"
#include "estimate/thresholds.h"
#include "pipeline/check.h"

typedef enum Turn {
    AS_FAVOURITE, /* it is passed over once another has a hypothesis */
    ALWAYS,
    EVEN_IF_SHARP, /* its blur has sharp edges of its own */
    IN_DOUBT       /* it is passed over once a trial promises a large gain */
} Turn;

typedef struct Source {
    Propose *propose;
    DeblurFamily family;
    Turn turn;
    bool varies; /* over the frame, which --uniform forbids */
} Source;

/* The first to propose has the favourite, so the surer and cheaper come first. */
static const Source leaders[] = {
    {propose_stars, DEBLUR_MOFFAT, AS_FAVOURITE},
    {propose_corners, DEBLUR_GAUSSIAN, AS_FAVOURITE, .varies = true},
    {propose_subject, DEBLUR_MOTION, AS_FAVOURITE, .varies = true},
    {propose_two_tones, DEBLUR_DISK, AS_FAVOURITE},
    {propose_shake, DEBLUR_SHAKE, AS_FAVOURITE},
    {propose_family, DEBLUR_ANY_BLUR, AS_FAVOURITE},
};

static const Source rivals[] = {
    {propose_start, DEBLUR_ANY_BLUR, ALWAYS},
    {propose_lamps, DEBLUR_SHAKE, EVEN_IF_SHARP},
    {propose_other_light, DEBLUR_SHAKE, ALWAYS},
    {propose_linear_light, DEBLUR_ANY_BLUR, ALWAYS},
    {propose_other_families, DEBLUR_ANY_BLUR, IN_DOUBT},
    {propose_other_shakes, DEBLUR_SHAKE, IN_DOUBT},
    {propose_defocus, DEBLUR_DISK, IN_DOUBT},
    {propose_softness, DEBLUR_GAUSSIAN, IN_DOUBT},
};

static DeblurStatus ask(const Source *source, const Analysis *analysis, bool is_sharp, Proposals *proposals,
                        DeblurError *error)
{
    const Hypotheses *hypotheses = &proposals->hypotheses;
    bool is_passed_over = !allows_family(analysis->options, source->family) ||
                          (source->varies && analysis->options->uniform) ||
                          (is_sharp && source->turn != EVEN_IF_SHARP);
    for (int k = 0; k < hypotheses->count; k++)
        is_passed_over |= source->turn == AS_FAVOURITE ||
                          (source->turn == IN_DOUBT && hypotheses->items[k].gain >= LARGE_GAIN);
    return is_passed_over ? DEBLUR_OK : source->propose(analysis, proposals, error);
}

/* The corrector has not learnt from stars, whose kernel needs no trial. */
static DeblurStatus ask_and_score(const Analysis *analysis, Proposals *proposals, DeblurError *error)
{
    Hypotheses *hypotheses = &proposals->hypotheses;
    for (int k = 0; k < LENGTH(leaders); k++)
        TRY(ask(&leaders[k], analysis, false, proposals, error));
    if (analysis->stars)
        return DEBLUR_OK;
    const double confidence = hypotheses->count ? hypotheses->items->confidence : 0;
    const bool is_sure = confidence >= SURE, is_sharp = !is_sure && analysis->sharpness > 0;
    if (is_sharp)
        hypotheses_free(hypotheses);
    for (int k = 0, scored = 0; k < LENGTH(rivals); k++) {
        TRY(ask(&rivals[k], analysis, is_sharp, proposals, error));
        for (; scored < hypotheses->count; scored++)
            TRY(score_by_trial(analysis, &proposals->progress, &hypotheses->items[scored], error));
    }
    /* The sources' word on whether the shot is blurred is a second opinion, beside the trials'. */
    for (int k = 0; k < hypotheses->count; k++)
        hypotheses->items[k].gain +=
            GAIN_OF_CONFIDENCE * (fmax(confidence, hypotheses->items[k].confidence) - SURE);
    return DEBLUR_OK;
}

DeblurStatus propose(const Analysis *analysis, const DeblurOptions *progress, Hypotheses *hypotheses,
                     DeblurError *error)
{
    Proposals proposals = {.progress = progress_start(progress)};
    const DeblurStatus status = analysis->has_scene ? ask_and_score(analysis, &proposals, error) : DEBLUR_OK;
    *hypotheses = proposals.hypotheses;
    if (proposals.candidates)
        candidates_free(proposals.candidates);
    free(proposals.candidates);
    deblur_kernel_free(proposals.soft_corners);
    return status;
}

/* Takes the kernel over, and puts the estimate before the others. */
static DeblurStatus prepend(const Analysis *analysis, Hypothesis *hypothesis, double confidence,
                            DeblurEstimate **list, DeblurError *error)
{
    DeblurEstimate *estimate = allocate(1, sizeof *estimate);
    if (!estimate)
        return FAIL_MEMORY(error);
    *estimate = (DeblurEstimate){hypothesis->kernel, hypothesis->kernel->family,
                                 analysis->noise,    confidence,
                                 confidence >= SURE, hypothesis->linear,
                                 hypothesis->gain,   analysis->stars,
                                 .runner_up = *list, .least_gain = hypothesis->least_gain};
    if (!estimate->sure)
        estimate->kernel->uncertainty = 1;
    hypothesis->kernel = NULL;
    *list = estimate;
    return DEBLUR_OK;
}

static bool outweighs_sharpness(const DeblurEstimate *best, double sharpness)
{
    /* Sharp edges say nothing against a blur that spares a part of the frame. */
    const bool varies = best->kernel->subject || best->kernel->grid;
    return sharpness == 0 || (varies ? best->sure : best->expected_gain >= sharpness * GAIN_IF_SHARP);
}

/* The hypotheses in their order, after "no blur" if the picture is more surely sharp. */
static DeblurStatus report(const Analysis *analysis, Hypotheses *hypotheses, DeblurEstimate **list,
                           DeblurError *error)
{
    for (int k = hypotheses->count - 1; k >= 0; k--) {
        Hypothesis *own = &hypotheses->items[k];
        TRY(prepend(analysis, own, analysis->stars ? own->confidence : confidence_from(own->gain, SURE_GAIN),
                    list, error));
    }
    if (*list && outweighs_sharpness(*list, analysis->sharpness))
        return DEBLUR_OK;
    Hypothesis *none = hypotheses->items;
    *hypotheses = (Hypotheses){.count = 1};
    TRY(deblur_kernel_new(1, 1, (const double[]){1}, &none->kernel, error));
    none->kernel->family = DEBLUR_NO_BLUR;
    TRY(kernel_finish(&none->kernel, error, "no blur"));
    return prepend(analysis, none, analysis->sharpness, list, error);
}

/* The chain. automatic.c goes on to restore and to correct. */
static DeblurStatus estimate_blur(const DeblurImage *shot, const DeblurOptions *options, Analysis *analysis,
                                  Hypotheses *hypotheses, DeblurEstimate **estimate, DeblurError *error)
{
    Stage proposing = {options, 0, 0.9}, refining = {options, proposing.end, 1};
    const DeblurOptions while_proposing = stage_options(&proposing),
                        while_refining = stage_options(&refining);
    TRY(analyse(analysis, shot, options, error));
    TRY(propose(analysis, &while_proposing, hypotheses, error));
    hypotheses_rank(hypotheses);
    TRY(follow_depth(analysis, &while_refining, hypotheses->count ? hypotheses->items : NULL, error));
    return report(analysis, hypotheses, estimate, error);
}

DeblurStatus deblur_estimate(const DeblurImage *shot, const DeblurOptions *options, DeblurEstimate **estimate,
                             DeblurError *error)
{
    *estimate = NULL;
    DeblurOptions own = *options_or_defaults(options);
    if (own.crop.width && own.crop.x == 0 && own.crop.y == 0 && own.crop.width == shot->width &&
        own.crop.height == shot->height)
        own.crop = (DeblurRegion){0};
    own.linear |= is_raw(shot) && !own.never_linear;
    own.uniform |=
        own.crop.width || own.region.width || own.mask || own.start; /* what the user chose has one blur */
    own.family = own.start ? DEBLUR_SHAKE : own.family;
    TRY(check_options(&own, false, error));
    Analysis analysis;
    Hypotheses hypotheses = {0};
    const DeblurStatus status = estimate_blur(shot, &own, &analysis, &hypotheses, estimate, error);
    hypotheses_free(&hypotheses);
    analysis_free(&analysis);
    if (status) {
        deblur_estimate_free(*estimate);
        *estimate = NULL;
    }
    return status;
}

void deblur_estimate_free(DeblurEstimate *estimate)
{
    for (DeblurEstimate *next; estimate; estimate = next) {
        next = estimate->runner_up;
        deblur_kernel_free(estimate->kernel);
        free(estimate);
    }
}
