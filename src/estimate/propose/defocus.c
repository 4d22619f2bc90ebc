/* A round blur whose size changes over the frame, and so leaves no rings in the spectrum. */
#include "blind/focus.h"
#include "blur/psf.h"
#include "estimate/sources.h"
#include "estimate/thresholds.h"

DeblurStatus propose_lens(const Analysis *analysis, Progress *progress, Hypotheses *guesses,
                          DeblurError *error)
{
    (void)progress;
    Hypothesis lens = {0};
    TRY(focus_to_lens(&analysis->focus, &lens.kernel, &lens.confidence, error));
    if (lens.kernel) {
        lens.kernel->uncertainty = USUAL_UNCERTAINTY;
        hypotheses_add(guesses, lens);
    }
    return DEBLUR_OK;
}

DeblurStatus propose_defocus(const Analysis *analysis, Progress *progress, Hypotheses *guesses,
                             DeblurError *error)
{
    (void)progress;
    Hypothesis disks = {0};
    TRY(focus_to_disks(&analysis->focus, !analysis->plan->may_vary, &disks.kernel, error));
    disks.kernel->uncertainty = psf_varies(disks.kernel) ? UNCERTAINTY_OF_DEPTH : USUAL_UNCERTAINTY;
    hypotheses_add(guesses, disks);
    return DEBLUR_OK;
}
