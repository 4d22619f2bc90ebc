/* The sources propose blurs, and their trials rank them. docs/unknown-blur.md describes each step. */
#ifndef DEBLUR_ESTIMATE_CHAIN_H
#define DEBLUR_ESTIMATE_CHAIN_H

#include "estimate/analysis.h"
#include "estimate/hypotheses.h"

/* Asks the sources and scores their guesses. `hypotheses` start empty; free them after a failure too. */
DeblurStatus propose(const Analysis *analysis, Hypotheses *hypotheses, DeblurError *error);

#endif
