/* The Gaussian, disk or motion that explains the spectrum. */
#include "blur/kernel.h"
#include "core/numeric.h"
#include "estimate/sources.h"
#include "estimate/thresholds.h"

DeblurStatus spare_own_softness(DeblurKernel **kernel, DeblurError *error)
{
    const double largest_mild_sigma = 1.6, own_softness = 0.45, sigma = (*kernel)->size;
    if ((*kernel)->family != DEBLUR_GAUSSIAN || (*kernel)->grid || sigma > largest_mild_sigma ||
        (*kernel)->width < 5 * sigma)
        return DEBLUR_OK;
    deblur_kernel_free(*kernel);
    return deblur_kernel_gaussian(0, round(100 * sqrt(square(sigma) - square(own_softness))) / 100, kernel,
                                  error);
}

static DeblurStatus add_fit(const FamilyFit *fit, double confidence, Proposals *proposals, DeblurError *error)
{
    Hypothesis family = {.confidence = confidence};
    TRY(kernel_copy(fit->kernel, &family.kernel, error));
    TRY(spare_own_softness(&family.kernel, error));
    hypotheses_add(&proposals->hypotheses, family);
    return DEBLUR_OK;
}

/* Where a shake was sought, the scorer has had this one among its candidates. */
DeblurStatus propose_family(const Analysis *analysis, Proposals *proposals, DeblurError *error)
{
    const FamilyFit *best = analysis->spectrum.fits;
    return analysis->spectrum.count && !proposals->candidates
               ? add_fit(best, confidence_from(best->evidence, SURE_EVIDENCE), proposals, error)
               : DEBLUR_OK;
}

/* A lens is the likeliest cause of any round blur, so the disk is always tried. */
DeblurStatus propose_other_families(const Analysis *analysis, Proposals *proposals, DeblurError *error)
{
    for (int k = 0; k < analysis->spectrum.count; k++)
        if (k == 0 || analysis->spectrum.fits[k].kernel->family == DEBLUR_DISK)
            TRY(add_fit(&analysis->spectrum.fits[k], 0, proposals, error));
    return DEBLUR_OK;
}
