/* The search in a shot with coarse grain. At half the size, that is the white noise that the networks know.
 */
#ifndef DEBLUR_ESTIMATE_HALF_SIZE_H
#define DEBLUR_ESTIMATE_HALF_SIZE_H

#include "estimate/analysis.h"

/* The kernels are for the full size. Free *estimate after a failure too. */
DeblurStatus estimate_at_half_size(const Analysis *analysis, DeblurEstimate **estimate, DeblurError *error);

#endif
