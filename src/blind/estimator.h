/* Blind deconvolution at one scale, with both of its priors learned (after Schuler, Hirsch, Harmeling and
 * Schoelkopf, 2016). A round is
 *
 *     x, a, b = a network's sharp picture under k, and its trust in each edge of x and of y
 *     step = argmin |step * (a grad x) - b grad (y - k * x)|^2 + ridge |step|^2,  for two ridges
 *     k = a second network's blend of k, the two steps and its own last move,  with k >= 0
 *
 * The two have learnt together, from their own searches, to bring k nearest to the true kernel. */
#ifndef DEBLUR_BLIND_ESTIMATOR_H
#define DEBLUR_BLIND_ESTIMATOR_H

#include "blind/estimator_models.h"
#include "blind/pyramid.h"

/* Improves a kernel of odd sides, within its frame. `energy` is that of the edges which showed it. */
DeblurStatus improve_kernel(DeblurKernel *kernel, const View *view, int rounds, double *energy,
                            DeblurError *error);

#endif
