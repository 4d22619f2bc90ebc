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

static DeblurStatus add_fit(const FamilyFit *fit, Hypothesis family, Hypotheses *guesses, DeblurError *error)
{
    TRY(kernel_copy(fit->kernel, &family.kernel, error));
    TRY(spare_own_softness(&family.kernel, error));
    hypotheses_add(guesses, family);
    return DEBLUR_OK;
}

/* A streak is traced roughly, and the spectrum shows it exactly. But it may also show another. */
static bool refines(const DeblurKernel *motion, const DeblurKernel *traced)
{
    const double leeway = 0.3; /* of its length, between their ends */
    const double cosine = fabs(cos((motion->angle - traced->angle) * M_PI / 180));
    const double apart =
        square(motion->size) + square(traced->size) - 2 * motion->size * traced->size * cosine;
    return apart <= square(leeway * traced->size);
}

/* Rings or empty zeros rule out a shake. Otherwise it competes with that. */
DeblurStatus propose_families(const Analysis *analysis, Progress *progress, Hypotheses *guesses,
                              DeblurError *error)
{
    (void)progress;
    const FamilyFit *best = analysis->spectrum.fits;
    /* A disk or a motion leaves no edge sharp. A regular scene can have their spectrum all the same. */
    if (!analysis->spectrum.count || (analysis->sharpness >= SURE && best->kernel->family != DEBLUR_GAUSSIAN))
        return DEBLUR_OK;
    if (analysis->plan->start && !refines(best->kernel, analysis->plan->start))
        return DEBLUR_OK;
    const bool has_rings = spectral_has_rings(&analysis->spectrum),
               has_empty_zeros = spectral_has_empty_zeros(&analysis->spectrum, analysis->shot.image);
    Hypothesis family = {0};
    if (has_rings || has_empty_zeros || !analysis->may_be_shaken)
        family.confidence = confidence_from(best->evidence, SURE_EVIDENCE);
    /* Any soft scene leaves the zeros of a large disk empty, but has no rings. */
    family.is_confirmed = has_empty_zeros && (best->kernel->family != DEBLUR_DISK || has_rings);
    /* Any shake has a Gaussian that fits it a little. */
    const bool may_be_round = analysis->usual.probability[CLASS_ROUND] >= LEAST_PROBABILITY;
    if (best->kernel->family != DEBLUR_GAUSSIAN || may_be_round || !analysis->may_be_shaken)
        TRY(add_fit(best, family, guesses, error));

    /* A lens is the likeliest cause of any round blur. */
    for (const FamilyFit *other = best + 1; may_be_round && other < best + analysis->spectrum.count; other++)
        if (other->kernel->family == DEBLUR_DISK)
            TRY(add_fit(other, (Hypothesis){0}, guesses, error));
    return DEBLUR_OK;
}
