/* Searches for camera shake from several starts. Each start fails on some pictures, so all run at a coarse
 * scale, and the one that the scorer likes goes on to the full size. */
#ifndef DEBLUR_BLIND_SHAKE_H
#define DEBLUR_BLIND_SHAKE_H

#include "blind/candidates.h"
#include "blind/spectral.h"

enum { SMALLEST_SHAKE_REGION = 48 };

/* Each of these adds to the candidates, and puts the best first. */

/* The spectrum's best family, and any double image. */
DeblurStatus shake_add_spectral(Candidates *candidates, const SpectralFindings *spectrum, DeblurError *error);

/* From a rough guess at full scale, or from a point if that is NULL. */
DeblurStatus shake_search(Candidates *candidates, const DeblurKernel *guess, Progress *progress,
                          DeblurError *error);

/* Takes the best of those on to the full size. */
DeblurStatus shake_refine(Candidates *candidates, Progress *progress, DeblurError *error);

#endif
