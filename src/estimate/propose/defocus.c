/* The disk that is as wide as the edges, if those are soft all round. A focus that changes with depth leaves
 * no rings in the spectrum. */
#include "core/numeric.h"
#include "estimate/sources.h"
#include "estimate/thresholds.h"

DeblurStatus propose_defocus(const Analysis *analysis, Proposals *proposals, DeblurError *error)
{
    const EdgeWidths edges = analysis->edges;
    if (edges.narrowest <= SOFT_EDGE || edges.widest >= fmin(WIDEST_MILD_EDGE, ROUND_EDGES * edges.narrowest))
        return DEBLUR_OK;
    /* A disk spreads light along an axis as a Gaussian of half its radius does. */
    const double radius = 2 * sqrt(square(edges.common) - square(SHARP_EDGE));
    Hypothesis defocus = {0};
    TRY(deblur_kernel_disk(round(100 * radius) / 100, &defocus.kernel, error));
    hypotheses_add(&proposals->hypotheses, defocus);
    return DEBLUR_OK;
}
