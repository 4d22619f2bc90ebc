/* Soft corners, or a camera that turned, take the place of the favourite if they score higher. */
#include "blur/grid.h"
#include "blind/turning.h"
#include "core/numeric.h"
#include "estimate/sources.h"
#include "estimate/thresholds.h"

/* Raises *score to the rival's, if that is higher by the margin. */
static DeblurStatus challenge(const Scorer *scorer, const DeblurKernel *rival, double margin, double *score,
                              bool *wins, DeblurError *error)
{
    Score own;
    TRY(score_kernel(scorer, rival, 0, &own, error));
    *wins = own.gain >= fmax(*score + margin, SURE_SCORE);
    *score = *wins ? own.gain : *score;
    return DEBLUR_OK;
}

/* Takes over *grid. The main kernel of a shake stays. */
static DeblurStatus take_grid(const Analysis *analysis, DeblurKernel **grid, double score,
                              Hypothesis *favourite, DeblurError *error)
{
    if ((*grid)->family == DEBLUR_SHAKE && favourite->kernel->family == DEBLUR_SHAKE &&
        favourite->confidence >= SURE)
        TRY(grid_set_main(grid, favourite->kernel, error));
    deblur_kernel_free(favourite->kernel);
    favourite->kernel = *grid;
    *grid = NULL;
    take_score(analysis, score, favourite);
    return DEBLUR_OK;
}

/* The scorer learnt from kernels that were fitted to edges, and underrates the truer one, so it sees the turn
 * before the correction. */
static DeblurStatus try_turn(const Analysis *analysis, Proposals *proposals, Turn *turn, double *score,
                             DeblurError *error)
{
    const Candidates *candidates = proposals->candidates;
    Hypothesis *favourite = proposals->hypotheses.items;
    DeblurKernel *grid;
    bool wins = false;
    TRY(turn_to_grid(turn, &candidates->pyramid, &grid, error));
    const DeblurStatus status = challenge(
        &candidates->scorer, grid, favourite->kernel->grid ? 0 : SCORE_OF_ONE_KERNEL, score, &wins, error);
    deblur_kernel_free(grid);
    if (status || !wins)
        return status;
    TRY(turn_correct(turn, &candidates->pyramid, error));
    TRY(turn_to_grid(turn, &candidates->pyramid, &grid, error));
    return take_grid(analysis, &grid, *score, favourite, error);
}

DeblurStatus propose_grid(const Analysis *analysis, Proposals *proposals, DeblurError *error)
{
    const Candidates *candidates = proposals->candidates;
    if (!proposals->best ||
        min_int(analysis->shot.inner.width, analysis->shot.inner.height) < SMALLEST_TURNING_FRAME)
        return DEBLUR_OK;
    double score = candidates->items->score.gain;
    bool corners_win = false;
    if (proposals->soft_corners)
        TRY(challenge(&candidates->scorer, proposals->soft_corners, 0, &score, &corners_win, error));
    if (corners_win)
        TRY(take_grid(analysis, &proposals->soft_corners, score, proposals->hypotheses.items, error));
    if (analysis->edges.common > 0 && analysis->edges.common <= TURNED_EDGE)
        return DEBLUR_OK;
    for (int attempt = 0; score < SCORE_WITHOUT_TURN && attempt < TURNING_ATTEMPTS; attempt++) {
        Turn turn;
        TRY(find_turn(&candidates->pyramid, proposals->best->kernel, attempt, &proposals->progress, &turn,
                      error));
        if (!turn.found)
            break;
        TRY(try_turn(analysis, proposals, &turn, &score, error));
    }
    return DEBLUR_OK;
}
