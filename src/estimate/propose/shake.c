/* Camera shake, and a double image: the best free-form kernel or grid in each light, by the scorer. */
#include "blind/shake.h"
#include "blind/turning.h"
#include "blur/grid.h"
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

/* Sets the confidence and the uncertainty that follow from the scorer's dB. It has learnt from single
 * kernels, and underrates a turn that beats them all. */
static void take_score(const Analysis *analysis, double score, Hypothesis *hypothesis)
{
    DeblurKernel *kernel = hypothesis->kernel;
    const bool is_turn = kernel->grid && kernel->family == DEBLUR_SHAKE;
    hypothesis->confidence =
        fmax(confidence_from(score, kernel->grid ? SURE_SCORE : score_needed(analysis->edges)),
             is_turn ? SURE : 0);
    if (kernel->family == DEBLUR_SHAKE || kernel->grid)
        kernel->uncertainty = 1 - confidence_from(is_turn ? SCORE_WITHOUT_TURN : score, SURE_SCORE);
}

/* A search that ends at a point has met sharp detail, which no one kernel spares. Of 27 such simulated shots,
 * the best other kernel gained on one. Sharp edges rule out a vast kernel too. */
static bool is_possible(const Analysis *analysis, const Candidates *candidates, const DeblurKernel *kernel)
{
    const Observation *shot = &analysis->shot;
    if (kernel->grid)
        return true;
    for (const Candidate *own = candidates->items; own < candidates->items + candidates->count; own++)
        if (kernel_spread(own->kernel) < LEAST_SPREAD &&
            (own->kernel == kernel || (own->track.kernel && !own->linear)))
            return false;
    return !(analysis->edges.widest > 0 && analysis->edges.widest <= SHARP_EDGE) ||
           !edges_contradict(shot->image, shot->inner, kernel, shot->noise.sigma);
}

static double lead_of(const DeblurKernel *kernel)
{
    return kernel->family == DEBLUR_SHAKE ? (kernel->grid ? -SCORE_OF_ONE_KERNEL : 0)
                                          : (kernel->grid ? 0 : SCORE_OF_FAMILY);
}

/* NULL if none is possible. */
static const Candidate *best_of(const Analysis *analysis, const Candidates *candidates)
{
    const Candidate *best = NULL;
    double highest = -INFINITY;
    for (const Candidate *own = candidates->items; own < candidates->items + candidates->count; own++) {
        const double merit = own->score.gain + lead_of(own->kernel);
        if (merit > highest && is_possible(analysis, candidates, own->kernel)) {
            best = own;
            highest = merit;
        }
    }
    return best;
}

static DeblurStatus add_candidate(const Analysis *analysis, const Candidate *candidate, Proposals *proposals,
                                  DeblurError *error)
{
    Hypothesis found = {.linear = candidate->linear};
    TRY(candidate->track.kernel ? track_kernel(&candidate->track, true, &found.kernel, error)
                                : grid_copy(candidate->kernel, &found.kernel, error));
    TRY(spare_own_softness(&found.kernel, error));
    take_score(analysis, candidate->score.gain, &found);
    hypotheses_add(&proposals->hypotheses, found);
    return DEBLUR_OK;
}

/* In the light of the best single kernel, if that is any good. That also becomes the grid's main kernel,
 * which is all that a plain kernel file keeps. */
static DeblurStatus add_turn(const Analysis *analysis, Proposals *proposals, DeblurError *error)
{
    Candidates *candidates = proposals->candidates;
    const Candidate *best = candidates->items;
    const bool is_good = best->track.kernel && best->score.gain >= SURE_SCORE;
    DeblurKernel *grid;
    if (analysis->options->uniform || best->score.gain >= SCORE_WITHOUT_TURN ||
        min_int(analysis->shot.inner.width, analysis->shot.inner.height) < SMALLEST_TURNING_FRAME ||
        (analysis->edges.common > 0 && analysis->edges.common <= TURNED_EDGE))
        return DEBLUR_OK;
    if (is_good && best->linear)
        TRY(candidates_look_at(candidates, &analysis->shot, true, error));
    TRY(find_turn(&candidates->pyramid, &proposals->progress, &grid, error));
    if (grid && is_good)
        TRY(grid_set_main(&grid, best->kernel, error));
    return grid ? candidates_add(candidates, grid, 0, error) : DEBLUR_OK;
}

static DeblurStatus search_in(const Analysis *analysis, bool linear, Proposals *proposals, DeblurError *error)
{
    Candidates *candidates = proposals->candidates;
    TRY(candidates_look_at(candidates, &analysis->shot, linear, error));
    if (!linear)
        TRY(shake_add_spectral(candidates, &analysis->spectrum, error));
    TRY(shake_search(candidates, analysis->options->start, &proposals->progress, error));
    if (analysis->sharpness == 0 || candidates->items->score.gain >= score_needed(analysis->edges))
        TRY(shake_refine(candidates, &proposals->progress, error));
    return DEBLUR_OK;
}

/* A camera blurs the light, and an editor the file's samples. A kernel that was fitted to the one hides the
 * other, so each needs a search of its own. */
DeblurStatus propose_shake(const Analysis *analysis, Proposals *proposals, DeblurError *error)
{
    const Observation *shot = &analysis->shot;
    if (min_int(shot->inner.width, shot->inner.height) < SMALLEST_SHAKE_REGION ||
        spectral_has_rings(&analysis->spectrum) || spectral_has_empty_zeros(&analysis->spectrum, shot->image))
        return DEBLUR_OK;
    proposals->candidates = allocate(1, sizeof *proposals->candidates);
    if (!proposals->candidates)
        return FAIL_MEMORY(error);
    if (analysis->may_be_linear && analysis->sharpness == 0)
        TRY(search_in(analysis, true, proposals, error));
    TRY(search_in(analysis, false, proposals, error));
    DeblurKernel *corners = proposals->soft_corners;
    proposals->soft_corners = NULL;
    if (corners)
        TRY(candidates_add(proposals->candidates, corners, 0, error));
    TRY(add_turn(analysis, proposals, error));
    proposals->best = best_of(analysis, proposals->candidates);
    return proposals->best ? add_candidate(analysis, proposals->best, proposals, error) : DEBLUR_OK;
}

/* The best free-form kernel in this light that is new. */
static DeblurStatus add_next(const Analysis *analysis, bool linear, Proposals *proposals, DeblurError *error)
{
    const Candidates *candidates = proposals->candidates;
    const int before = proposals->hypotheses.count;
    for (int k = 0; k < candidates->count && proposals->hypotheses.count == before; k++) {
        const Candidate *own = &candidates->items[k];
        if (own->track.kernel && own->linear == linear && is_possible(analysis, candidates, own->kernel))
            TRY(add_candidate(analysis, own, proposals, error));
    }
    return DEBLUR_OK;
}

DeblurStatus propose_other_light(const Analysis *analysis, Proposals *proposals, DeblurError *error)
{
    return proposals->best ? add_next(analysis, !proposals->best->linear, proposals, error) : DEBLUR_OK;
}

DeblurStatus propose_other_shakes(const Analysis *analysis, Proposals *proposals, DeblurError *error)
{
    return proposals->best ? add_next(analysis, proposals->best->linear, proposals, error) : DEBLUR_OK;
}
