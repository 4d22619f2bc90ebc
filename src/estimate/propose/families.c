/* The Gaussian, disk or motion that explains the spectrum. */
#include "blur/kernel.h"
#include "core/numeric.h"
#include "estimate/sources.h"
#include "estimate/thresholds.h"

/* The spectrum counts the scene's own softness into a Gaussian. */
static DeblurStatus spare_own_softness(DeblurKernel **kernel, DeblurError *error)
{
    const double sigma = (*kernel)->size;
    if ((*kernel)->family != DEBLUR_GAUSSIAN || (*kernel)->width < 5 * sigma)
        return DEBLUR_OK;
    deblur_kernel_free(*kernel);
    return deblur_kernel_gaussian(0, hundredths(sqrt(square(sigma) - square(OWN_SOFTNESS))), kernel, error);
}

static DeblurStatus add_fit(const FamilyFit *fit, Hypothesis family, Proposals *proposals, DeblurError *error)
{
    TRY(kernel_copy(fit->kernel, &family.kernel, error));
    TRY(spare_own_softness(&family.kernel, error));
    hypotheses_add(&proposals->hypotheses, family);
    return DEBLUR_OK;
}

/* Rings or empty zeros rule out a shake. Otherwise it competes with that. */
DeblurStatus propose_family(const Analysis *analysis, Proposals *proposals, DeblurError *error)
{
    const FamilyFit *best = analysis->spectrum.fits;
    if (!analysis->spectrum.count)
        return DEBLUR_OK;
    const bool has_rings = spectral_has_rings(&analysis->spectrum),
               has_empty_zeros = spectral_has_empty_zeros(&analysis->spectrum, analysis->shot.image);
    Hypothesis family = {0};
    if (has_rings || has_empty_zeros || !analysis->may_be_shaken)
        family.confidence = confidence_from(best->evidence, SURE_EVIDENCE);
    /* Any soft scene leaves the zeros of a large disk empty, but has no rings. */
    family.is_confirmed = has_empty_zeros && (best->kernel->family != DEBLUR_DISK || has_rings);
    return add_fit(best, family, proposals, error);
}

/* A lens is the likeliest cause of any round blur, so the disk is always tried. */
DeblurStatus propose_other_families(const Analysis *analysis, Proposals *proposals, DeblurError *error)
{
    for (int k = 0; k < analysis->spectrum.count; k++)
        if (analysis->spectrum.fits[k].kernel->family == DEBLUR_DISK)
            TRY(add_fit(&analysis->spectrum.fits[k], (Hypothesis){0}, proposals, error));
    return DEBLUR_OK;
}
