/* The first steps of deblur_estimate, for the training. */
#ifndef DEBLUR_ESTIMATE_CHAIN_H
#define DEBLUR_ESTIMATE_CHAIN_H

#include "estimate/analysis.h"
#include "estimate/hypotheses.h"

/* There are none for a sharp or an empty picture. `progress` has the callback. Free `hypotheses` after a
 * failure too. */
DeblurStatus propose(const Analysis *analysis, const DeblurOptions *progress, Hypotheses *hypotheses,
                     DeblurError *error);

#endif
