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

static DeblurStatus add_fit(const FamilyFit *fit, Hypothesis family, Proposals *proposals, DeblurError *error)
{
    TRY(kernel_copy(fit->kernel, &family.kernel, error));
    TRY(spare_own_softness(&family.kernel, error));
    hypotheses_add(&proposals->hypotheses, family);
    return DEBLUR_OK;
}

/* Where a shake was sought, the scorer has had this one among its candidates. */
DeblurStatus propose_family(const Analysis *analysis, Proposals *proposals, DeblurError *error)
{
    const FamilyFit *best = analysis->spectrum.fits;
    if (!analysis->spectrum.count || proposals->candidates)
        return DEBLUR_OK;
    /* Any soft scene leaves the zeros of a large disk empty, but has no rings. */
    const bool is_confirmed =
        spectral_has_empty_zeros(&analysis->spectrum, analysis->shot.image) &&
        (best->kernel->family != DEBLUR_DISK || spectral_has_rings(&analysis->spectrum));
    const Hypothesis family = {.confidence = confidence_from(best->evidence, SURE_EVIDENCE),
                               .least_gain = is_confirmed ? GAIN_IF_CONFIRMED : 0};
    return add_fit(best, family, proposals, error);
}

/* A lens is the likeliest cause of any round blur, so the disk is always tried. */
DeblurStatus propose_other_families(const Analysis *analysis, Proposals *proposals, DeblurError *error)
{
    for (int k = 0; k < analysis->spectrum.count; k++)
        if (k == 0 || analysis->spectrum.fits[k].kernel->family == DEBLUR_DISK)
            TRY(add_fit(&analysis->spectrum.fits[k], (Hypothesis){0}, proposals, error));
    return DEBLUR_OK;
}
