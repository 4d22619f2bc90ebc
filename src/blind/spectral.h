/* What the power spectrum says of a blur: the best kernel of each family, and its evidence. That is how much
 * better than no blur it explains the spectrum, as a log posterior. */
#ifndef DEBLUR_BLIND_SPECTRAL_H
#define DEBLUR_BLIND_SPECTRAL_H

#include "blind/echo.h"
#include "measure/search.h"

typedef struct FamilyFit {
    DeblurKernel *kernel;
    SpectrumFit fit;
    double evidence;
} FamilyFit;

typedef struct SpectralFindings {
    SpectrumFit unblurred;
    FamilyFit fits[3]; /* those with some evidence that the edges allow, the best first */
    int count;
    Echo echo;
} SpectralFindings;

/* Whether the picture is large enough for a spectrum, and not constant. */
bool spectral_can_tell(const Observation *shot);

/* Free `findings` after a failure too. */
DeblurStatus spectral_find(SpectralFindings *findings, const Observation *shot, DeblurFamily family,
                           DeblurError *error);
void spectral_free(SpectralFindings *findings);

/* Whether the best fit is clearly a disk. No shake leaves rings of zeros, nor does a mixture of radii. */
bool spectral_has_rings(const SpectralFindings *findings);

/* Whether the best fit's zeros hold nothing but noise, in a scene that is not soft. Another kernel would fill
 * them, and so would a tone curve after the blur. */
bool spectral_has_empty_zeros(const SpectralFindings *findings, const DeblurImage *shot);

#endif
