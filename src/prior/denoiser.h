/* The learned prior's network: what a cell holds, and the weights. */
#ifndef DEBLUR_PRIOR_DENOISER_H
#define DEBLUR_PRIOR_DENOISER_H

#include "network/network.h"

/* After the samples comes the noise level: first if in colour, second if grey. Last is the solver's step at
 * each sample. The output is the noise of each sample. */
enum { CELL_LEVELS = CELL_SAMPLES, CELL_STEPS = CELL_LEVELS + 2, CELL_INPUTS = CELL_STEPS + CELL_SAMPLES };

/* NULL without memory. */
const Model *denoiser_model(void);

#endif
