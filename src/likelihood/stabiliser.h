/* A prior expects noise of one level everywhere. This transform makes it so, and its inverse follows. */
#ifndef DEBLUR_LIKELIHOOD_STABILISER_H
#define DEBLUR_LIKELIHOOD_STABILISER_H

#include "likelihood/noise_model.h"
#include "prior/prior.h"

void stabilise(const NoiseCurve *curve, const PlaneShape *shape, float *planes);
/* Also raises the samples to `darkest`. */
void destabilise(const NoiseCurve *curve, float darkest, const PlaneShape *shape, float *planes);

#endif
