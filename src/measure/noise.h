/* The noise of a shot, from the frequencies that its blur has emptied. */
#ifndef DEBLUR_MEASURE_NOISE_H
#define DEBLUR_MEASURE_NOISE_H

#include "measure/flat_blocks.h"

/* From the finest detail alone, so texture makes it too high. */
double noise_upper_bound(const DeblurImage *image, DeblurRegion region);

/* What rounding to the file's depth adds. */
double noise_of_rounding(const DeblurImage *image);

/* Improves the shot's noise, which starts at the upper bound. With `corrected`, also checks a disk or a
 * motion against the shot. If that clearly shows a slightly different one, *corrected is its kernel, for
 * which the noise then holds. Otherwise it is NULL. */
DeblurStatus noise_estimate(Observation *shot, const FlatBlocks *flat, DeblurKernel **corrected,
                            DeblurError *error);

#endif
