/* The two networks of blind/estimator.h, and the places of their inputs and outputs.  */
#ifndef DEBLUR_BLIND_ESTIMATOR_MODELS_H
#define DEBLUR_BLIND_ESTIMATOR_MODELS_H

#include "network/network.h"

enum { SMALLEST_FRAME = 15 }; /* of the kernels that they have learnt from */

/* A cell of the picture has four pixels of each. The views after the first are differences from it. */
enum { IN_BASE, IN_SHOT, IN_CAUTIOUS, IN_BOLD, IN_LAST, IN_CLIPPED, IN_UNSEEN, PICTURE_INPUTS };
/* The shares of the shot, of the cautious and of the bold view follow the first. */
enum { OUT_FREE, OUT_FURTHER = IN_BOLD + 1, OUT_EDGE_TRUST, OUT_DATA_TRUST, PICTURE_OUTPUTS };

/* A weight of the kernel has one of each, and gets a free change and then a share of each. */
enum { WAY_KERNEL, WAY_MOVE, WAY_BOLD, WAY_CAUTIOUS, WAYS };

/* NULL without memory. */
const Model *picture_model(void);
const Model *kernel_model(void);

/* Gives each cell, and a border about them, the last inputs of both networks: a constant, and the kernel's
 * spread. `first` is their channel. */
void fill_constant_inputs(const FeatureMap *input, int first, int border, double spread);

#endif
