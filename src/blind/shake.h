/* Searches for camera shake from several starts. Each start fails on some pictures, so all run at a coarse
 * scale, and those that the judge likes go on to the full size. */
#ifndef DEBLUR_BLIND_SHAKE_H
#define DEBLUR_BLIND_SHAKE_H

#include "blind/candidates.h"
#include "core/progress.h"

enum { SMALLEST_SHAKE_REGION = 48 };

/* Adds a double image with this offset, either way round, for the search to go on from. */
DeblurStatus shake_add_echo(Candidates *candidates, int right, int down, DeblurError *error);

/* Adds to the candidates. Only the options' progress callback is used. */
DeblurStatus shake_search(Candidates *candidates, Progress *progress, DeblurError *error);

#endif
