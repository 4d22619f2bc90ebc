/* A defocused code or page, whose bars mislead the spectrum. */
#include "blind/two_tone.h"
#include "estimate/sources.h"
#include "estimate/thresholds.h"

DeblurStatus propose_two_tones(const Analysis *analysis, Proposals *proposals, DeblurError *error)
{
    const FamilyFit *best = analysis->spectrum.fits;
    double radius = 0;
    if (analysis->spectrum.count)
        TRY(two_tone_radius(&analysis->shot, best->kernel, &radius, error));
    if (!(radius > 0))
        return DEBLUR_OK;
    Hypothesis disk = {.confidence = fmax(confidence_from(best->evidence, SURE_EVIDENCE), SURE)};
    TRY(deblur_kernel_disk(radius, &disk.kernel, error));
    hypotheses_add(&proposals->hypotheses, disk);
    return DEBLUR_OK;
}
