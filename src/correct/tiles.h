/* Runs the corrector over a whole result. */
#ifndef DEBLUR_CORRECT_TILES_H
#define DEBLUR_CORRECT_TILES_H

#include "core/progress.h"
#include "correct/corrector.h"

/* Writes the solved part of `corrected`, a picture like the result. *given_back is the share of the pixels
 * that are now more the shot than the result. A `tile_side` of 0 is the largest. */
DeblurStatus correct_in_tiles(const Restoration *restoration, GainHint hint, int tile_side,
                              const Listener *listener, DeblurImage *corrected, double *given_back,
                              DeblurError *error);

#endif
