/* Soft corners about a sharp middle rule out a shake. Otherwise they compete with it in shake.c. */
#include "blind/corners.h"
#include "estimate/sources.h"

DeblurStatus propose_corners(const Analysis *analysis, Proposals *proposals, DeblurError *error)
{
    const double uncertainty = 0.1;
    SoftCorners corners = {0};
    const DeblurStatus status = find_soft_corners(&analysis->shot, &corners, error);
    if (status || !corners.sharp_middle) {
        proposals->soft_corners = corners.kernel;
        return status;
    }
    corners.kernel->uncertainty = uncertainty;
    hypotheses_add(&proposals->hypotheses, (Hypothesis){corners.kernel, .confidence = corners.confidence});
    return DEBLUR_OK;
}
