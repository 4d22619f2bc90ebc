/* Every star is a picture of the kernel. */
#include "estimate/sources.h"
#include "estimate/thresholds.h"

DeblurStatus propose_stars(const Analysis *analysis, Progress *progress, Hypotheses *guesses,
                           DeblurError *error)
{
    (void)progress;
    const double uncertainty = 0.01;
    Hypothesis profile = {.confidence = confidence_from(analysis->stars, 1)};
    TRY(kernel_of_stars(&analysis->observed.field, analysis->shot.image, -1, &profile.kernel, error));
    profile.kernel->uncertainty = uncertainty;
    hypotheses_add(guesses, profile);
    return DEBLUR_OK;
}
