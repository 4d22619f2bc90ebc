/* Runs the corrector over a whole result. */
#ifndef DEBLUR_CORRECT_TILES_H
#define DEBLUR_CORRECT_TILES_H

#include "core/progress.h"
#include "correct/views.h"

/* Writes the solved part of `corrected`, a picture like the result. `gain` is the forecast for the result,
 * and *given_back the share of the pixels that are now more the shot than the result. Of the options, only
 * the tiles' size and the progress count. */
DeblurStatus correct_in_tiles(const Restoration *restoration, double gain, const DeblurOptions *options,
                              DeblurImage *corrected, double *given_back, DeblurError *error);

#endif
