/* A Gaussian that would narrow the sharpest edges, if those are a little soft all round. */
#include "core/numeric.h"
#include "estimate/sources.h"
#include "estimate/thresholds.h"

DeblurStatus propose_softness(const Analysis *analysis, Proposals *proposals, DeblurError *error)
{
    if (!analysis->is_soft_all_round)
        return DEBLUR_OK;
    Hypothesis mild = {0};
    TRY(deblur_kernel_gaussian(
        0, round(100 * sqrt(square(analysis->edges.narrowest) - square(SHARP_EDGE))) / 100, &mild.kernel,
        error));
    hypotheses_add(&proposals->hypotheses, mild);
    return DEBLUR_OK;
}
