#include "estimate/chain.h"

#include "blur/psf.h"
#include "core/numeric.h"
#include "estimate/sources.h"
#include "estimate/thresholds.h"
#include "estimate/trial.h"

#define ANY_CLASS CLASSES

typedef struct Source {
    Propose *propose;
    DeblurFamily family;
    BlurClass needs; /* of which the blur map must have a fair share */
    bool varies;     /* over the frame, in all that it finds */
    bool is_slow;
} Source;

/* Their order does not matter. */
static const Source sources[] = {
    {propose_families, DEBLUR_ANY_BLUR, ANY_CLASS},
    {propose_lens, DEBLUR_GAUSSIAN, ANY_CLASS, .varies = true},
    {propose_echo, DEBLUR_SHAKE, CLASS_SHARP},
    {propose_defocus, DEBLUR_DISK, CLASS_ROUND, .is_slow = true},
    {propose_shake, DEBLUR_SHAKE, ANY_CLASS, .is_slow = true},
    {propose_lamps, DEBLUR_SHAKE, CLASS_STREAKED, .is_slow = true},
    {propose_subject, DEBLUR_MOTION, CLASS_SHARP, .varies = true, .is_slow = true},
};

static bool applies(const Source *source, const Analysis *analysis)
{
    if (source->needs != ANY_CLASS && analysis->usual.probability[source->needs] < LEAST_PROBABILITY)
        return false;
    return allows_family(analysis->plan, source->family) && (!source->varies || analysis->plan->may_vary);
}

static DeblurStatus ask_sources(const Analysis *analysis, bool slow_ones, Progress *progress, Hypotheses *all,
                                DeblurError *error)
{
    for (const Source *source = sources; source < sources + LENGTH(sources); source++) {
        if (source->is_slow != slow_ones || !applies(source, analysis))
            continue;
        Hypotheses guesses = {0};
        DeblurStatus status = source->propose(analysis, progress, &guesses, error);
        if (!status)
            status = try_and_rank(analysis, progress, &guesses, error);
        hypotheses_merge(all, &guesses);
        TRY(status);
    }
    return DEBLUR_OK;
}

/* Whether a guess has evidence of its own for its kind of blur, and its trial has borne that out. */
static bool is_settled(const Hypotheses *all)
{
    for (const Hypothesis *own = all->items; own < all->items + all->count; own++)
        if (own->confidence > 0 && own->gain >= SETTLING_GAIN)
            return true;
    return false;
}

/* Tries the best guess in the lights beside its own. Returns through *has_moved whether there was one. */
static DeblurStatus try_next_light(const Analysis *analysis, Progress *progress, Hypotheses *all,
                                   bool *has_moved, DeblurError *error)
{
    Hypothesis *best = all->items;
    LightId light = best->light == IN_LIGHT ? IN_SAMPLES : IN_LIGHT;
    if (best->light == IN_LIGHT && (best->lights_tried >> IN_SAMPLES & 1))
        light = IN_LIGHT_UNDER_SHOULDER;
    *has_moved = analysis->may_be_linear && best->gain >= SURE_GAIN && !(best->lights_tried >> light & 1);
    if (!*has_moved)
        return DEBLUR_OK;
    best->lights_tried |= 1U << light;
    Hypothesis twin = {.light = light, .lights_tried = best->lights_tried};
    TRY(psf_copy(best->kernel, &twin.kernel, error));
    hypotheses_add(all, twin);
    return try_and_rank(analysis, progress, all, error);
}

/* Ends with a best guess that has been tried at full scale, and in the lights that might suit it better. */
static DeblurStatus choose(const Analysis *analysis, Progress *progress, Hypotheses *all, DeblurError *error)
{
    for (bool has_moved = all->count > 0; has_moved;) {
        if (all->items->stage == TRIED_SMALLER) {
            TRY(score_by_trial(analysis, progress, all->items, error));
            hypotheses_rank(all);
        } else {
            TRY(try_next_light(analysis, progress, all, &has_moved, error));
        }
    }
    return DEBLUR_OK;
}

DeblurStatus propose(const Analysis *analysis, Hypotheses *hypotheses, DeblurError *error)
{
    Progress progress = progress_start(&analysis->plan->listener);
    /* The corrector has not learnt from stars, whose kernel needs no trial. */
    if (analysis->stars)
        return propose_stars(analysis, &progress, hypotheses, error);
    if (!analysis->has_scene)
        return DEBLUR_OK;
    TRY(ask_sources(analysis, false, &progress, hypotheses, error));
    if (!is_settled(hypotheses))
        TRY(ask_sources(analysis, true, &progress, hypotheses, error));
    return choose(analysis, &progress, hypotheses, error);
}
