/* Camera shake, and a double image: the best of many free-form kernels, by the scorer. */
#include "blind/shake.h"
#include "blind/kernel_shape.h"
#include "blur/kernel.h"
#include "blur/steepness.h"
#include "core/memory.h"
#include "core/numeric.h"
#include "estimate/sources.h"
#include "estimate/thresholds.h"

static double score_needed(EdgeWidths edges)
{
    const double width = edges.widest > 0 ? (edges.widest + edges.common) / 2 : BLURRED_EDGE;
    return SURE_SCORE_IF_SOFT + (SURE_SCORE_IF_SHARP - SURE_SCORE_IF_SOFT) *
                                    clamp((BLURRED_EDGE - width) / (BLURRED_EDGE - RAZOR_EDGE), 0, 1);
}

void take_score(const Analysis *analysis, double score, Hypothesis *hypothesis)
{
    DeblurKernel *kernel = hypothesis->kernel;
    hypothesis->confidence =
        confidence_from(score, kernel->grid ? SURE_SCORE : score_needed(analysis->edges));
    if (kernel->family == DEBLUR_SHAKE || kernel->grid)
        kernel->uncertainty = 1 - confidence_from(score, SURE_SCORE);
}

static double best_score(const Candidates *candidates)
{
    return candidates->count ? candidates->items->score.gain : -INFINITY;
}

static DeblurStatus probe(const Analysis *analysis, bool linear, Candidates *candidates, Progress *progress,
                          DeblurError *error)
{
    candidates_free(candidates);
    TRY(candidates_init(candidates, &analysis->shot, linear, error));
    TRY(shake_add_spectral(candidates, &analysis->spectrum, error));
    return analysis->options->start ? shake_search_from(candidates, analysis->options->start, progress, error)
                                    : shake_search(candidates, SHAKE_PROBE, progress, error);
}

/* Two starts have found the same good kernel. */
static bool is_settled(const Candidates *candidates)
{
    for (int k = 1; k < candidates->count && best_score(candidates) > CONVINCING_SCORE; k++)
        if (kernel_correlation(candidates->items->kernel, candidates->items[k].kernel) > SAME_KERNEL &&
            candidates->items[k].track.kernel)
            return true;
    return false;
}

static DeblurStatus search_further(const Analysis *analysis, Candidates *candidates, Progress *progress,
                                   DeblurError *error)
{
    for (ShakeRound round = SHAKE_SECOND; !analysis->options->start && round <= SHAKE_STUBBORN; round++) {
        TRY(shake_search(candidates, round, progress, error));
        if (is_settled(candidates))
            break;
    }
    return DEBLUR_OK;
}

/* Searches the file's own samples, or the light that they stand for if that promises more. A kernel that was
 * fitted to the samples hides the curve, so each needs a probe of its own. One pyramid at a time saves
 * memory. */
static DeblurStatus gather_candidates(const Analysis *analysis, Candidates *candidates, Progress *progress,
                                      DeblurError *error)
{
    const bool looks_sharp = analysis->sharpness > 0;
    double linear_score = 0;
    if (analysis->may_be_linear && !looks_sharp) {
        TRY(probe(analysis, true, candidates, progress, error));
        linear_score = best_score(candidates);
    }
    TRY(probe(analysis, false, candidates, progress, error));
    if (looks_sharp && best_score(candidates) < score_needed(analysis->edges))
        return DEBLUR_OK;
    TRY(search_further(analysis, candidates, progress, error));
    if (linear_score > fmax(best_score(candidates), SCORE_FOR_LINEAR_LIGHT)) {
        TRY(probe(analysis, true, candidates, progress, error));
        TRY(search_further(analysis, candidates, progress, error));
    }
    return shake_refine(candidates, progress, error);
}

/* The scorer can be fooled by a vast kernel on a sharp picture, which the edges rule out. */
static bool is_possible(const Analysis *analysis, const Candidate *candidate)
{
    const Observation *shot = &analysis->shot;
    return !(analysis->edges.widest > 0 && analysis->edges.widest <= SHARP_EDGE) ||
           !edges_contradict(shot->image, shot->inner, candidate->kernel, shot->noise.sigma);
}

/* A correlation hardly sees a haze about one core, which the spread does. */
static double agreement(const DeblurKernel *a, const DeblurKernel *b)
{
    const double usual_ratio = 1.5, ratio = kernel_spread(a) / kernel_spread(b);
    return kernel_correlation(a, b) * fmin(usual_ratio * fmin(ratio, 1 / ratio), 1);
}

/* The mean agreement with the leading candidates, in which the better count more. */
static double consensus(const Candidate *candidate, Candidate *const *leaders, int count)
{
    const double softness = 2; /* in dB */
    double sum = 0, weights = 0;
    for (int k = 0; k < count; k++) {
        const double weight = exp((leaders[k]->score.gain - leaders[0]->score.gain) / softness);
        sum += weight * agreement(candidate->kernel, leaders[k]->kernel);
        weights += weight;
    }
    return sum / weights;
}

static void weigh_merits(const Analysis *analysis, Candidates *candidates)
{
    enum { LEADERS = 10 };
    Candidate *leaders[LEADERS];
    int count = 0;
    for (Candidate *own = candidates->items; own < candidates->items + candidates->count; own++) {
        own->merit = count < LEADERS && !is_possible(analysis, own) ? -INFINITY : own->score.gain;
        if (count < LEADERS && own->merit > -INFINITY)
            leaders[count++] = own;
    }
    for (int k = 0; k < count; k++) {
        Candidate *own = leaders[k];
        const bool is_bayes =
            own->track.method == SPARSE_EDGES && own->track.level == 0 && own->score.gain > SCORE_FOR_BAYES;
        own->merit += SCORE_OF_CONSENSUS * consensus(own, leaders, count) +
                      (own->kernel->family != DEBLUR_SHAKE ? SCORE_OF_FAMILY : SCORE_OF_BAYES * is_bayes);
    }
}

/* The next in merit after `last`, or the first. NULL if no other is possible. */
static Candidate *next_in_merit(Candidates *candidates, const Candidate *last)
{
    Candidate *next = NULL;
    for (Candidate *own = candidates->items; own < candidates->items + candidates->count; own++)
        if ((!last || own->merit < last->merit) && own->merit > (next ? next->merit : -INFINITY))
            next = own;
    return next;
}

static DeblurStatus add_candidate(const Analysis *analysis, const Candidate *candidate, Proposals *proposals,
                                  DeblurError *error)
{
    Hypothesis found = {.linear = proposals->candidates->linear};
    TRY(candidate->track.kernel ? track_kernel(&candidate->track, true, &found.kernel, error)
                                : kernel_copy(candidate->kernel, &found.kernel, error));
    TRY(spare_own_softness(&found.kernel, error));
    take_score(analysis, candidate->score.gain, &found);
    hypotheses_add(&proposals->hypotheses, found);
    return DEBLUR_OK;
}

DeblurStatus propose_shake(const Analysis *analysis, Proposals *proposals, DeblurError *error)
{
    const Observation *shot = &analysis->shot;
    if (min_int(shot->inner.width, shot->inner.height) < SMALLEST_SHAKE_REGION ||
        spectral_has_rings(&analysis->spectrum) || spectral_has_empty_zeros(&analysis->spectrum, shot->image))
        return DEBLUR_OK;
    proposals->candidates = allocate(1, sizeof *proposals->candidates);
    if (!proposals->candidates)
        return FAIL_MEMORY(error);
    TRY(gather_candidates(analysis, proposals->candidates, &proposals->progress, error));
    weigh_merits(analysis, proposals->candidates);
    proposals->best = next_in_merit(proposals->candidates, NULL);
    return proposals->best ? add_candidate(analysis, proposals->best, proposals, error) : DEBLUR_OK;
}

/* The first one that is new, among those whose light spreads along no axis further than `widest_variance`. */
static DeblurStatus add_next(const Analysis *analysis, double widest_variance, Proposals *proposals,
                             DeblurError *error)
{
    const int before = proposals->hypotheses.count;
    for (const Candidate *own = proposals->best; own && proposals->hypotheses.count == before;
         own = next_in_merit(proposals->candidates, own))
        if (own->track.kernel && kernel_moments(own->kernel).major <= widest_variance)
            TRY(add_candidate(analysis, own, proposals, error));
    return DEBLUR_OK;
}

/* The next best that is not much larger, and the best that is much smaller than them all. A vast kernel on a
 * mild blur adds contrast, which the scorer and the corrector can both take for a gain. */
DeblurStatus propose_other_shakes(const Analysis *analysis, Proposals *proposals, DeblurError *error)
{
    const Hypotheses *hypotheses = &proposals->hypotheses;
    if (!proposals->best)
        return DEBLUR_OK;
    TRY(add_next(analysis, 4 * kernel_moments(proposals->best->kernel).major, proposals, error));
    double variance = INFINITY;
    for (int k = 0; k < hypotheses->count; k++)
        if (hypotheses->items[k].kernel->family == DEBLUR_SHAKE)
            variance = fmin(variance, kernel_moments(hypotheses->items[k].kernel).major);
    return add_next(analysis, variance / 4, proposals, error);
}
