/* A camera that rolled as it shook. */
#include "blind/linear_light.h"
#include "blind/turning.h"
#include "blur/grid.h"
#include "core/numeric.h"
#include "estimate/sources.h"
#include "estimate/thresholds.h"

DeblurStatus propose_turn(const Analysis *analysis, Proposals *proposals, DeblurError *error)
{
    const Hypothesis *best = proposals->hypotheses.items;
    if (min_int(analysis->shot.inner.width, analysis->shot.inner.height) < SMALLEST_TURNING_FRAME)
        return DEBLUR_OK;
    const bool is_good = best->track.kernel && best->gain >= CLEAR_GAIN;
    Hypothesis turn = {.linear = is_good && best->linear};
    Pyramid pyramid;
    DeblurStatus status = pyramid_in_light(&pyramid, &analysis->shot, turn.linear, error);
    if (!status)
        status = find_turn(&pyramid, &proposals->progress, &turn.kernel, error);
    pyramid_free(&pyramid);
    TRY(status);
    /* The main kernel is all that a plain kernel file keeps. */
    if (turn.kernel && is_good)
        TRY(grid_set_main(&turn.kernel, best->kernel, error));
    if (turn.kernel)
        hypotheses_add(&proposals->hypotheses, turn);
    return DEBLUR_OK;
}
