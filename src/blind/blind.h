/* Chooses among the families, camera shake, mild softness and no blur at all, as docs/unknown-blur.md says.
 */
#ifndef DEBLUR_BLIND_BLIND_H
#define DEBLUR_BLIND_BLIND_H

#include "blind/candidates.h"
#include "blind/spectral.h"
#include "core/progress.h"

/* Judges the family's kernel with the most evidence, and those of a search for shake, and puts the best
 * first. Free `candidates` after a failure too. */
DeblurStatus blind_gather(Candidates *candidates, const Observation *shot, const SpectralFindings *findings,
                          Progress *progress, DeblurError *error);

/* The noise is in working units. Free the estimate's kernel after a failure too. */
DeblurStatus blind_estimate(const Observation *shot, const DeblurOptions *options, DeblurEstimate *estimate,
                            DeblurError *error);

#endif
