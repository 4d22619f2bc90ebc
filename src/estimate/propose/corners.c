/* Soft corners about a sharp middle rule out a shake. Otherwise they compete with it. */
#include "blind/corners.h"
#include "estimate/sources.h"

DeblurStatus propose_corners(const Analysis *analysis, Proposals *proposals, DeblurError *error)
{
    SoftCorners corners = {0};
    TRY(find_soft_corners(&analysis->shot, &corners, error));
    if (corners.kernel) {
        corners.kernel->uncertainty = USUAL_UNCERTAINTY;
        hypotheses_add(
            &proposals->hypotheses,
            (Hypothesis){corners.kernel, .confidence = corners.sharp_middle ? corners.confidence : 0});
    }
    return DEBLUR_OK;
}
