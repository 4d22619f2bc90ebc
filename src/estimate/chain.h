/* The first steps of deblur_estimate, for the training. */
#ifndef DEBLUR_ESTIMATE_CHAIN_H
#define DEBLUR_ESTIMATE_CHAIN_H

#include "estimate/analysis.h"
#include "estimate/hypotheses.h"

/* Asks the sources and scores their guesses. Free `hypotheses` after a failure too. */
DeblurStatus propose(const Analysis *analysis, Hypotheses *hypotheses, DeblurError *error);

#endif
