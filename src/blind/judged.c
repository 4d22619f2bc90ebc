#include "blind/judged.h"

#include "blind/kernel_shape.h"
#include "blind/linear_light.h"
#include "blind/shake.h"
#include "blind/turning.h"
#include "blur/grid.h"
#include "blur/kernel.h"
#include "blur/steepness.h"
#include "core/memory.h"
#include "core/numeric.h"

/* Each gives a confidence of one half. The sharper the edges, the surer the judge must be. */
static const double sure_gain = 0.5, sure_gain_if_soft = 0.3, sure_gain_if_sharp = 2.6;

static const double widest_sharp_edge = 0.7; /* of a sharp photograph, in pixels */

static bool has_sharp_edges(const Inquiry *inquiry)
{
    return inquiry->edges.widest > 0 && inquiry->edges.widest <= widest_sharp_edge;
}

static double gain_needed(EdgeWidths edges)
{
    const double razor_edge = 0.75, blurred_edge = 1.25,
                 width = edges.widest > 0 ? (edges.widest + edges.common) / 2 : blurred_edge;
    return sure_gain_if_soft + (sure_gain_if_sharp - sure_gain_if_soft) *
                                   clamp((blurred_edge - width) / (blurred_edge - razor_edge), 0, 1);
}

DeblurStatus scout_candidates(Candidates *candidates, const Observation *shot, bool linear,
                              const SpectralFindings *findings, Progress *progress, DeblurError *error)
{
    TRY(candidates_init(candidates, shot, linear, error));
    if (findings->count) {
        const FamilyFit *fit = findings->fits;
        DeblurKernel *copy;
        TRY(kernel_copy(fit->kernel, &copy, error));
        TRY(candidates_add(candidates, copy, fit->evidence, error));
    }
    if (findings->echo_x != 0 || findings->echo_y != 0)
        TRY(shake_add_echo(candidates, findings->echo_x, findings->echo_y, error));
    return shake_scout(candidates, progress, error);
}

/* Searches the file's own samples, or the light that they stand for if that promises more. A kernel that was
 * fitted to the samples hides the curve, so each needs a search of its own. One pyramid at a time saves
 * memory. */
static DeblurStatus gather_candidates(Inquiry *inquiry, DeblurError *error)
{
    const double well_found = 4; /* in dB; in linear light, a rougher kernel rings in the shadows */
    Candidates *candidates = inquiry->candidates;
    double linear_gain = 0;
    if (!inquiry->options->linear && has_usual_curve(inquiry->shot->image)) {
        TRY(candidates_init(candidates, inquiry->shot, true, error));
        TRY(shake_glance(candidates, &inquiry->progress, error));
        linear_gain = candidates->items->verdict.gain;
        candidates_free(candidates);
    }
    TRY(scout_candidates(candidates, inquiry->shot, false, &inquiry->findings, &inquiry->progress, error));
    if (linear_gain > fmax(candidates->items->verdict.gain, well_found)) {
        candidates_free(candidates);
        TRY(scout_candidates(candidates, inquiry->shot, true, &inquiry->findings, &inquiry->progress, error));
    }
    return shake_refine(candidates, &inquiry->progress, error);
}

/* The judge can be fooled by a vast kernel on a sharp picture, which the edges rule out. */
static bool is_possible(const Inquiry *inquiry, const Candidate *candidate)
{
    const Observation *shot = inquiry->shot;
    return !has_sharp_edges(inquiry) ||
           !edges_contradict(shot->image, shot->inner, candidate->kernel, shot->noise.sigma);
}

/* The mean likeness to the leading candidates, in which the better count more. */
static double consensus(const Candidate *candidate, Candidate *const *leaders, int count)
{
    const double softness = 2; /* in dB */
    double sum = 0, weights = 0;
    for (int k = 0; k < count; k++) {
        const double weight = exp((leaders[k]->verdict.gain - leaders[0]->verdict.gain) / softness);
        sum += weight * kernel_likeness(candidate->kernel, leaders[k]->kernel);
        weights += weight;
    }
    return sum / weights;
}

/* The judge cannot tell near equals apart. Among them, a kernel that other starts agree with is safer, a
 * family's few numbers are easier to reuse, and variational Bayes has the truer fine detail. NULL if none is
 * possible. */
static Candidate *choose(const Inquiry *inquiry, Candidates *candidates)
{
    enum { LEADERS = 10 };
    const double for_consensus = 6, for_family = 0.7, for_bayes = 0.5, well_found = 3; /* in dB */
    Candidate *leaders[LEADERS], *best = NULL;
    int count = 0;
    for (int k = 0; k < candidates->count && count < LEADERS; k++)
        if (is_possible(inquiry, &candidates->items[k]))
            leaders[count++] = &candidates->items[k];
    double highest = -INFINITY;
    for (int k = 0; k < count; k++) {
        Candidate *candidate = leaders[k];
        const bool is_bayes = candidate->track.method == SPARSE_EDGES && candidate->track.level == 0 &&
                              candidate->verdict.gain > well_found;
        const double merit = candidate->verdict.gain + for_consensus * consensus(candidate, leaders, count) +
                             (candidate->kernel->family != DEBLUR_SHAKE ? for_family
                              : is_bayes                                ? for_bayes
                                                                        : 0);
        best = merit > highest ? candidate : best;
        highest = fmax(highest, merit);
    }
    return best;
}

static double uncertainty_from(double gain)
{
    return 1 - confidence_from(gain, sure_gain);
}

static void take_verdict(const Inquiry *inquiry, double gain, DeblurEstimate *estimate)
{
    estimate->confidence =
        confidence_from(gain, estimate->kernel->grid ? sure_gain : gain_needed(inquiry->edges));
    if (estimate->kernel->family == DEBLUR_SHAKE || estimate->kernel->grid)
        estimate->kernel->uncertainty = uncertainty_from(gain);
}

/* Raises *gain to the rival's, if that is higher by the margin. */
static DeblurStatus challenge(const Judge *judge, const DeblurKernel *rival, double margin, double *gain,
                              bool *wins, DeblurError *error)
{
    Verdict verdict;
    TRY(judge_kernel(judge, rival, 0, &verdict, error));
    *wins = verdict.gain >= fmax(*gain + margin, sure_gain);
    *gain = *wins ? verdict.gain : *gain;
    return DEBLUR_OK;
}

/* Takes over *grid. The main kernel of a shake stays. */
static DeblurStatus take_grid(const Inquiry *inquiry, DeblurKernel **grid, double gain,
                              DeblurEstimate *estimate, DeblurError *error)
{
    if ((*grid)->family == DEBLUR_SHAKE && estimate->kernel->family == DEBLUR_SHAKE &&
        estimate->confidence >= 0.5)
        TRY(grid_set_main(grid, estimate->kernel, error));
    deblur_kernel_free(estimate->kernel);
    estimate->kernel = *grid;
    *grid = NULL;
    take_verdict(inquiry, gain, estimate);
    return DEBLUR_OK;
}

/* The judge learnt from kernels that were fitted to edges, and underrates the truer one, so it sees the turn
 * before the correction. */
static DeblurStatus try_turn(const Inquiry *inquiry, const Candidates *candidates, Turn *turn, double *gain,
                             DeblurEstimate *estimate, DeblurError *error)
{
    const double margin = estimate->kernel->grid ? 0 : 0.4; /* a grid's many weights flatter it */
    DeblurKernel *grid;
    bool wins = false;
    TRY(turn_to_grid(turn, &candidates->pyramid, &grid, error));
    const DeblurStatus status = challenge(&candidates->judge, grid, margin, gain, &wins, error);
    deblur_kernel_free(grid);
    if (status || !wins)
        return status;
    TRY(turn_correct(turn, &candidates->pyramid, error));
    TRY(turn_to_grid(turn, &candidates->pyramid, &grid, error));
    return take_grid(inquiry, &grid, *gain, estimate, error);
}

/* `uniform` is the best single kernel, and `gain` what the judge gives the highest. */
static DeblurStatus try_grids(Inquiry *inquiry, const Candidates *candidates, const DeblurKernel *uniform,
                              double gain, DeblurEstimate *estimate, DeblurError *error)
{
    const double convincing = 4.5, least_edge = widest_sharp_edge + 0.1;
    bool corners_win = false;
    if (inquiry->corners.kernel)
        TRY(challenge(&candidates->judge, inquiry->corners.kernel, 0, &gain, &corners_win, error));
    if (corners_win)
        TRY(take_grid(inquiry, &inquiry->corners.kernel, gain, estimate, error));
    if (inquiry->edges.common > 0 && inquiry->edges.common <= least_edge)
        return DEBLUR_OK;
    for (int attempt = 0; gain < convincing && attempt < TURNING_ATTEMPTS; attempt++) {
        Turn turn;
        TRY(find_turn(&candidates->pyramid, uniform, attempt, &inquiry->progress, &turn, error));
        if (!turn.found)
            break;
        TRY(try_turn(inquiry, candidates, &turn, &gain, estimate, error));
    }
    return DEBLUR_OK;
}

DeblurStatus take_judged(Inquiry *inquiry, DeblurEstimate *estimate, DeblurError *error)
{
    Candidates *candidates = inquiry->candidates = allocate(1, sizeof *candidates);
    if (!candidates)
        return FAIL_MEMORY(error);
    TRY(gather_candidates(inquiry, error));
    const Candidate *best = inquiry->best = choose(inquiry, candidates);
    if (!best)
        return DEBLUR_OK;
    TRY(best->track.kernel ? track_kernel(&best->track, true, &estimate->kernel, error)
                           : kernel_copy(best->kernel, &estimate->kernel, error));
    take_verdict(inquiry, best->verdict.gain, estimate);
    estimate->linear = candidates->linear;
    if (inquiry->options->uniform || candidates->linear ||
        min_int(inquiry->shot->inner.width, inquiry->shot->inner.height) < SMALLEST_TURNING_FRAME)
        return DEBLUR_OK;
    return try_grids(inquiry, candidates, best->kernel, candidates->items->verdict.gain, estimate, error);
}

DeblurStatus polish_judged(Inquiry *inquiry, DeblurEstimate *estimate, DeblurError *error)
{
    /* In dB. A rougher kernel would drift toward no blur. The judge rates a good polish a little lower, and a
     * failed one much. */
    const double well_found = 3.5, largest_drop = 1.5;
    Candidate *best = inquiry->best;
    if (!best || !best->track.kernel || best->verdict.gain < well_found)
        return DEBLUR_OK;
    TRY(track_polish(&best->track, &inquiry->candidates->pyramid, &inquiry->progress, error));
    DeblurKernel *polished = NULL;
    Verdict verdict;
    DeblurStatus status = track_kernel(&best->track, true, &polished, error);
    if (!status)
        status = judge_kernel(&inquiry->candidates->judge, polished, 0, &verdict, error);
    const bool is_kept = !status && verdict.gain > best->verdict.gain - largest_drop;
    deblur_kernel_free(is_kept ? estimate->kernel : polished);
    estimate->kernel = is_kept ? polished : estimate->kernel;
    take_verdict(inquiry, best->verdict.gain, estimate);
    return status;
}

/* The first one that is new, among those whose light spreads along no axis further than `widest_variance`. */
static DeblurStatus propose_rival(const Candidates *candidates, double widest_variance, Proposals *proposals, DeblurError *error)
{
    const int before = proposals->count;
    for (int k = 0; k < candidates->count && proposals->count == before; k++) {
        const Candidate *candidate = &candidates->items[k];
        if (!candidate->track.kernel || kernel_moments(candidate->kernel).major > widest_variance)
            continue;
        Proposal rival = {.linear = candidates->linear};
        TRY(track_kernel(&candidate->track, true, &rival.kernel, error));
        rival.kernel->uncertainty = uncertainty_from(candidate->verdict.gain);
        proposals_add(proposals, rival);
    }
    return DEBLUR_OK;
}

DeblurStatus propose_rivals(const Inquiry *inquiry, Proposals *proposals, DeblurError *error)
{
    if (!inquiry->candidates)
        return DEBLUR_OK;
    TRY(propose_rival(inquiry->candidates, INFINITY, proposals, error));
    double variance = INFINITY;
    for (int k = 0; k < proposals->count; k++)
        if (proposals->items[k].kernel->family == DEBLUR_SHAKE)
            variance = fmin(variance, kernel_moments(proposals->items[k].kernel).major);
    return propose_rival(inquiry->candidates, variance / 4, proposals, error);
}
