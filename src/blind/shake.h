/* Searches for camera shake from several starts. Each start fails on some pictures, so all run at a coarse
 * scale, and those that the scorer likes go on to the full size. */
#ifndef DEBLUR_BLIND_SHAKE_H
#define DEBLUR_BLIND_SHAKE_H

#include "blind/candidates.h"
#include "blind/spectral.h"
#include "core/progress.h"

enum { SMALLEST_SHAKE_REGION = 48 };

/* Each of these adds to the candidates, and puts the best first. */

/* The spectrum's best family, and any double image. */
DeblurStatus shake_add_spectral(Candidates *candidates, const SpectralFindings *spectrum, DeblurError *error);

/* The starts fall into rounds, of which each later one helps fewer pictures. */
typedef enum ShakeRound { SHAKE_PROBE, SHAKE_SECOND, SHAKE_USUAL, SHAKE_STUBBORN } ShakeRound;

/* Follows the starts of one round to a coarse scale. */
DeblurStatus shake_search(Candidates *candidates, ShakeRound round, Progress *progress, DeblurError *error);

/* The same from a rough guess at full scale. */
DeblurStatus shake_search_from(Candidates *candidates, const DeblurKernel *guess, Progress *progress,
                               DeblurError *error);

/* Takes the best of those on to the full size. */
DeblurStatus shake_refine(Candidates *candidates, Progress *progress, DeblurError *error);

#endif
