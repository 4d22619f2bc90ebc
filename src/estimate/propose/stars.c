/* Every star is a picture of the kernel. */
#include "estimate/sources.h"
#include "estimate/thresholds.h"

DeblurStatus propose_stars(const Analysis *analysis, Proposals *proposals, DeblurError *error)
{
    const double uncertainty = 0.01;
    Hypothesis profile = {.confidence = confidence_from(analysis->stars, 1)};
    if (!analysis->stars)
        return DEBLUR_OK;
    TRY(kernel_of_stars(&analysis->observed.field, analysis->shot.image, -1, &profile.kernel, error));
    profile.kernel->uncertainty = uncertainty;
    hypotheses_add(&proposals->hypotheses, profile);
    return DEBLUR_OK;
}
