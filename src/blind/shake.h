/* Searches for camera shake from several starts. Each start fails on some pictures, so all run at a coarse
 * scale, and those that the scorer likes go on to the full size. */
#ifndef DEBLUR_BLIND_SHAKE_H
#define DEBLUR_BLIND_SHAKE_H

#include "blind/candidates.h"
#include "blind/spectral.h"
#include "core/progress.h"

enum { SMALLEST_SHAKE_REGION = 48 };

/* Each of these adds to the candidates, and puts the best first. */

/* Two starts, at a coarse scale: enough to compare two views of a shot. */
DeblurStatus shake_probe(Candidates *candidates, Progress *progress, DeblurError *error);

/* The family with the most evidence, any double image, and all the starts, at a coarse scale. */
DeblurStatus shake_search_coarsely(Candidates *candidates, const SpectralFindings *spectrum,
                                   Progress *progress, DeblurError *error);

/* Takes the best of those on to the full size. */
DeblurStatus shake_refine(Candidates *candidates, Progress *progress, DeblurError *error);

#endif
