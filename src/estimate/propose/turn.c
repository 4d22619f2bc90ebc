/* A camera that rolled as it shook. */
#include "blind/turning.h"
#include "blur/grid.h"
#include "blur/kernel.h"
#include "blur/psf.h"
#include "core/numeric.h"
#include "estimate/sources.h"
#include "estimate/thresholds.h"

static DeblurStatus search_in(const Analysis *analysis, bool linear, Proposals *proposals, DeblurError *error)
{
    const Hypothesis *best = proposals->hypotheses.items;
    if (min_int(analysis->shot.inner.width, analysis->shot.inner.height) < SMALLEST_TURNING_FRAME)
        return DEBLUR_OK;
    Hypothesis turn = {.linear = linear};
    Pyramid pyramid;
    DeblurStatus status = pyramid_in_light(&pyramid, &analysis->shot, linear, error);
    if (!status)
        status = find_turn(&pyramid, &proposals->progress, &turn.kernel, error);
    pyramid_free(&pyramid);
    /* A defocus that changes with depth passes for a turn, whose kernels are then disks. */
    if (status || !turn.kernel || psf_mean(turn.kernel, kernel_disk_likeness) > LIKE_A_FAMILY) {
        deblur_kernel_free(turn.kernel);
        return status;
    }
    /* The main kernel is all that a plain kernel file keeps. */
    if (best->track.kernel && best->gain >= CLEAR_GAIN)
        TRY(grid_set_main(&turn.kernel, best->kernel, error));
    hypotheses_add(&proposals->hypotheses, turn);
    return DEBLUR_OK;
}

/* The file's samples show a turn roughly, whichever light it acted on. */
DeblurStatus propose_turn(const Analysis *analysis, Proposals *proposals, DeblurError *error)
{
    return search_in(analysis, false, proposals, error);
}

/* Linear light shows it better if that is the right light, and hardly at all if not. */
DeblurStatus propose_turn_in_light(const Analysis *analysis, Proposals *proposals, DeblurError *error)
{
    const Hypothesis *best = proposals->hypotheses.items;
    return best->linear && best->gain >= SURE_GAIN ? search_in(analysis, true, proposals, error) : DEBLUR_OK;
}
