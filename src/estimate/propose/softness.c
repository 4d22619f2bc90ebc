/* A Gaussian that would narrow the sharpest edges, if those are a little soft all round. */
#include "core/numeric.h"
#include "estimate/sources.h"
#include "estimate/thresholds.h"

DeblurStatus propose_softness(const Analysis *analysis, Proposals *proposals, DeblurError *error)
{
    const double largest_anisotropy = 1.5;
    const EdgeWidths edges = analysis->edges;
    if (edges.narrowest <= SOFT_EDGE ||
        edges.widest >= fmin(WIDEST_MILD_EDGE, largest_anisotropy * edges.narrowest))
        return DEBLUR_OK;
    Hypothesis mild = {0};
    TRY(deblur_kernel_gaussian(0, round(100 * sqrt(square(edges.narrowest) - square(SHARP_EDGE))) / 100,
                               &mild.kernel, error));
    hypotheses_add(&proposals->hypotheses, mild);
    return DEBLUR_OK;
}
