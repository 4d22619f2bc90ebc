/* Chooses among the families, camera shake, mild softness and no blur at all. See docs/unknown-blur.md. */
#ifndef DEBLUR_BLIND_BLIND_H
#define DEBLUR_BLIND_BLIND_H

#include "likelihood/scene.h"

/* The noise is in working units. Free the estimate's kernel after a failure too. */
DeblurStatus blind_estimate(const Observation *shot, const DeblurOptions *options, DeblurEstimate *estimate,
                            DeblurError *error);

#endif
