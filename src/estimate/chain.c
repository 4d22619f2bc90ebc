#include "estimate/chain.h"

#include "core/numeric.h"
#include "estimate/sources.h"
#include "estimate/thresholds.h"
#include "estimate/trial.h"

/* When a source is asked. */
enum {
    ALWAYS,
    IF_OPEN = 1, /* no source with evidence of its own has settled the kind of blur, and been borne out */
    IF_MAY_VARY = 2,
    IF_ONE_VARIES = 4, /* of the guesses so far */
    /* The blur map has much of this class. */
    IF_PARTLY_SHARP = 8,
    IF_PARTLY_ROUND = 16,
    IF_PARTLY_STREAKED = 32
};

typedef struct Source {
    Propose *propose;
    DeblurFamily family;
    int conditions;
} Source;

/* The surer and cheaper come first. */
static const Source sources[] = {
    {propose_stars, DEBLUR_MOFFAT, ALWAYS},
    {propose_lens, DEBLUR_GAUSSIAN, IF_MAY_VARY},
    {propose_subject, DEBLUR_MOTION, IF_OPEN | IF_MAY_VARY | IF_PARTLY_SHARP},
    {propose_family, DEBLUR_ANY_BLUR, IF_OPEN},
    {propose_defocus, DEBLUR_DISK, IF_OPEN | IF_PARTLY_ROUND},
    {propose_shakes, DEBLUR_SHAKE, IF_OPEN},
    {propose_lamps, DEBLUR_SHAKE, ALWAYS},
    {propose_refined, DEBLUR_SHAKE, IF_OPEN},
    {propose_start, DEBLUR_ANY_BLUR, ALWAYS},
    {propose_turn, DEBLUR_SHAKE, IF_OPEN | IF_MAY_VARY | IF_PARTLY_STREAKED},
    {propose_other_families, DEBLUR_ANY_BLUR, IF_OPEN | IF_PARTLY_ROUND},
    {propose_other_light, DEBLUR_ANY_BLUR, ALWAYS},
    {propose_turn_in_light, DEBLUR_SHAKE, IF_OPEN | IF_ONE_VARIES | IF_PARTLY_STREAKED},
    {propose_shoulder, DEBLUR_ANY_BLUR, ALWAYS},
    {propose_shoulder, DEBLUR_ANY_BLUR, ALWAYS},
};

static bool is_settled(const Hypothesis *hypothesis)
{
    return hypothesis->confidence > 0 && hypothesis->gain >= SETTLING_GAIN;
}

static int conditions_that_hold(const Analysis *analysis, const Hypotheses *hypotheses)
{
    bool is_open = true, one_varies = false;
    for (int k = 0; k < hypotheses->count; k++) {
        is_open &= !is_settled(&hypotheses->items[k]);
        one_varies |= psf_varies(hypotheses->items[k].kernel);
    }
    const float *probability = analysis->usual.probability;
    int holding = 0;
    holding |= is_open ? IF_OPEN : 0;
    holding |= analysis->plan->may_vary ? IF_MAY_VARY : 0;
    holding |= one_varies ? IF_ONE_VARIES : 0;
    holding |= probability[CLASS_SHARP] >= LEAST_PROBABILITY ? IF_PARTLY_SHARP : 0;
    holding |= probability[CLASS_ROUND] >= LEAST_PROBABILITY ? IF_PARTLY_ROUND : 0;
    holding |= probability[CLASS_STREAKED] >= LEAST_PROBABILITY ? IF_PARTLY_STREAKED : 0;
    return holding;
}

static bool is_needed(const Source *source, const Analysis *analysis, const Hypotheses *hypotheses)
{
    const int unmet = source->conditions & ~conditions_that_hold(analysis, hypotheses);
    return !unmet && allows_family(analysis->plan, source->family);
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
            if (own->stage == UNTRIED)
                TRY(score_by_trial(analysis, &proposals->progress, own, error));
        hypotheses_rank(hypotheses);
    }
    while (hypotheses->items->stage == TRIED_SMALLER) {
        TRY(score_by_trial(analysis, &proposals->progress, hypotheses->items, error));
        hypotheses_rank(hypotheses);
    }
    return DEBLUR_OK;
}

DeblurStatus propose(const Analysis *analysis, Hypotheses *hypotheses, DeblurError *error)
{
    Proposals proposals = {.progress = progress_start(&analysis->plan->listener)};
    const DeblurStatus status = analysis->has_scene ? ask_and_score(analysis, &proposals, error) : DEBLUR_OK;
    *hypotheses = proposals.hypotheses;
    return status;
}
