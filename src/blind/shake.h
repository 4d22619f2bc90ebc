/* Searches for camera shake from several starts. Each start fails on some pictures, so all run at a coarse
 * scale, and those that the judge likes go on to the full size. */
#ifndef DEBLUR_BLIND_SHAKE_H
#define DEBLUR_BLIND_SHAKE_H

#include "blind/candidates.h"
#include "core/progress.h"

enum { SMALLEST_SHAKE_REGION = 48 };

/* Adds a double image with this offset, either way round, for the search to go on from. */
DeblurStatus shake_add_echo(Candidates *candidates, int right, int down, DeblurError *error);

/* Each of these adds to the candidates, and puts the best first. */

/* Two starts, at a coarse scale: enough to compare two views of a shot. */
DeblurStatus shake_glance(Candidates *candidates, Progress *progress, DeblurError *error);

/* All the starts, at a coarse scale. */
DeblurStatus shake_scout(Candidates *candidates, Progress *progress, DeblurError *error);

/* Takes the best of those on to the full size. */
DeblurStatus shake_refine(Candidates *candidates, Progress *progress, DeblurError *error);

#endif
