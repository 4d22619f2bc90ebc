/* deblur_estimate: the sources propose, and their results decide. docs/unknown-blur.md describes each step.
 */
#include "estimate/chain.h"

#include <stdlib.h>

#include "blur/kernel.h"
#include "blur/psf.h"
#include "core/memory.h"
#include "core/numeric.h"
#include "core/options.h"
#include "estimate/sources.h"
#include "estimate/thresholds.h"
#include "estimate/trial.h"
#include "pipeline/check.h"

/* When a source is asked. */
enum {
    ALWAYS,
    IF_OPEN = 1,    /* no source with evidence of its own has settled the kind of blur, and been borne out */
    IF_VARYING = 2, /* --uniform does not forbid it */
    IF_GRID = 4,    /* some guess already varies over the frame */
    IF_PARTLY = 8   /* times 2 to the power of a kind: the blur map has much of that */
};

typedef struct Source {
    Propose *propose;
    DeblurFamily family;
    int need;
} Source;

/* The surer and cheaper come first. */
static const Source sources[] = {
    {propose_stars, DEBLUR_MOFFAT, ALWAYS},
    {propose_lens, DEBLUR_GAUSSIAN, IF_VARYING},
    {propose_subject, DEBLUR_MOTION, IF_OPEN | IF_VARYING | IF_PARTLY << CLASS_SHARP},
    {propose_family, DEBLUR_ANY_BLUR, IF_OPEN},
    {propose_defocus, DEBLUR_DISK, IF_OPEN | IF_PARTLY << CLASS_ROUND},
    {propose_shakes, DEBLUR_SHAKE, IF_OPEN},
    {propose_lamps, DEBLUR_SHAKE, ALWAYS},
    {propose_refined, DEBLUR_SHAKE, IF_OPEN},
    {propose_start, DEBLUR_ANY_BLUR, ALWAYS},
    {propose_turn, DEBLUR_SHAKE, IF_OPEN | IF_VARYING | IF_PARTLY << CLASS_STREAKED},
    {propose_other_families, DEBLUR_ANY_BLUR, IF_OPEN | IF_PARTLY << CLASS_ROUND},
    {propose_other_light, DEBLUR_ANY_BLUR, ALWAYS},
    {propose_turn_in_light, DEBLUR_SHAKE, IF_OPEN | IF_GRID | IF_PARTLY << CLASS_STREAKED},
    {propose_shoulder, DEBLUR_ANY_BLUR, ALWAYS},
    {propose_shoulder, DEBLUR_ANY_BLUR, ALWAYS},
};

static bool is_needed(const Source *source, const Analysis *analysis, const Hypotheses *hypotheses)
{
    int holds = (analysis->options->uniform ? 0 : IF_VARYING) | IF_OPEN;
    for (const Hypothesis *own = hypotheses->items; own < hypotheses->items + hypotheses->count; own++) {
        holds &= own->confidence > 0 && own->gain >= SETTLING_GAIN ? ~IF_OPEN : ~0;
        holds |= psf_varies(own->kernel) ? IF_GRID : 0;
    }
    for (BlurClass kind = 0; kind < CLASSES; kind++)
        holds |= analysis->usual.odds[kind] >= LEAST_ODDS ? IF_PARTLY << kind : 0;
    return !(source->need & ~holds) && allows_family(analysis->options, source->family);
}

/* The corrector has not learnt from stars, whose kernel needs no trial. */
static DeblurStatus ask_and_score(const Analysis *analysis, Proposals *proposals, DeblurError *error)
{
    Hypotheses *hypotheses = &proposals->hypotheses;
    for (const Source *source = sources; source < sources + LENGTH(sources); source++) {
        if (is_needed(source, analysis, hypotheses))
            TRY(source->propose(analysis, proposals, error));
        if (analysis->stars)
            return DEBLUR_OK;
        for (Hypothesis *own = hypotheses->items; own < hypotheses->items + hypotheses->count; own++)
            if (isnan(own->gain))
                TRY(score_by_trial(analysis, &proposals->progress, own, error));
        hypotheses_rank(hypotheses);
    }
    while (hypotheses->items->was_tried_smaller) {
        TRY(score_by_trial(analysis, &proposals->progress, hypotheses->items, error));
        hypotheses_rank(hypotheses);
    }
    return DEBLUR_OK;
}

DeblurStatus propose(const Analysis *analysis, Hypotheses *hypotheses, DeblurError *error)
{
    Proposals proposals = {.progress = progress_start(analysis->options)};
    const DeblurStatus status = analysis->has_scene ? ask_and_score(analysis, &proposals, error) : DEBLUR_OK;
    *hypotheses = proposals.hypotheses;
    return status;
}

/* Takes the kernel over, and puts the estimate before the others. */
static DeblurStatus prepend(const Analysis *analysis, Hypothesis *hypothesis, double confidence,
                            DeblurEstimate **list, DeblurError *error)
{
    DeblurEstimate *estimate = allocate(1, sizeof *estimate);
    if (!estimate)
        return FAIL_MEMORY(error);
    *estimate = (DeblurEstimate){hypothesis->kernel,
                                 hypothesis->kernel->family,
                                 analysis->noise,
                                 confidence,
                                 confidence >= SURE,
                                 hypothesis->linear,
                                 hypothesis->gain,
                                 analysis->stars,
                                 .runner_up = *list,
                                 .least_gain = hypothesis->least_gain,
                                 .shoulder = hypothesis->shoulder};
    if (!estimate->sure)
        estimate->kernel->uncertainty = 1;
    else if (estimate->family == DEBLUR_SHAKE && estimate->kernel->uncertainty > 0)
        estimate->kernel->uncertainty =
            1 - confidence; /* a shake that promises little is likely to be rough */
    hypothesis->kernel = NULL;
    *list = estimate;
    return DEBLUR_OK;
}

/* A sharp part says nothing against a blur that spares it. A defocused background is meant to stay. */
static bool outweighs_sharpness(const DeblurEstimate *best, const Analysis *analysis)
{
    if (best->family == DEBLUR_DISK && analysis->usual.odds[CLASS_SHARP] >= SURE)
        return analysis->sharpness < SURE;
    const bool spares =
        best->kernel->subject || (psf_varies(best->kernel) && best->family == DEBLUR_GAUSSIAN);
    return analysis->sharpness < SURE ||
           best->expected_gain >= (spares ? SURE_GAIN : analysis->sharpness * GAIN_IF_SHARP);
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
    if (*list && outweighs_sharpness(*list, analysis))
        return DEBLUR_OK;
    hypotheses_free(hypotheses);
    *hypotheses = (Hypotheses){.count = 1};
    Hypothesis *none = hypotheses->items;
    TRY(deblur_kernel_new(1, 1, (const double[]){1}, &none->kernel, error));
    none->kernel->family = DEBLUR_NO_BLUR;
    TRY(kernel_finish(&none->kernel, error, "no blur"));
    return prepend(analysis, none, analysis->sharpness, list, error);
}

/* The chain. automatic.c goes on to restore and to correct. */
static DeblurStatus estimate_blur(const DeblurImage *shot, const DeblurOptions *options, Analysis *analysis,
                                  Hypotheses *hypotheses, DeblurEstimate **estimate, DeblurError *error)
{
    TRY(analyse(analysis, shot, options, error));
    TRY(propose(analysis, hypotheses, error));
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
    options_add_light(&own, is_raw(shot), 0);
    own.uniform |=
        own.crop.width || own.region.width || own.mask || own.start; /* what the user chose has one blur */
    own.family = own.start ? DEBLUR_SHAKE : own.family;
    TRY(check_options(&own, false, error));
    Analysis analysis;
    Hypotheses hypotheses = {0};
    const DeblurStatus status = estimate_blur(shot, &own, &analysis, &hypotheses, estimate, error);
    hypotheses_free(&hypotheses);
    analysis_free(&analysis);
    memory_give_back();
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
