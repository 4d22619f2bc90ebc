/* Blind deconvolution at one scale, by variational Bayes on the picture's gradients (Levin, Weiss, Durand and
 * Freeman, 2011; Wipf and Zhang, 2014).
 *
 * Each sharp gradient x has a Gaussian prior with a variance of its own, which makes x sparse. With y the
 * blurred gradients and lambda the noise's variance, a round is
 *
 *     x = argmin |k * x - y|^2 / lambda + sum x^2 / variance
 *     posterior = 1 / (|k|^2 / lambda + 1 / variance)
 *     variance = x^2 + posterior
 *     k = argmin |k * x - y|^2 + (sum posterior) |k|^2, with k >= 0
 *
 * The posterior variance keeps k from collapsing to a single 1, as it would for the most probable x alone. */
#ifndef DEBLUR_BLIND_SPARSE_EDGES_H
#define DEBLUR_BLIND_SPARSE_EDGES_H

#include "blind/kernel_fit.h"
#include "blind/pyramid.h"

typedef struct EdgeSchedule {
    int rounds;
    double first_noise, last_noise; /* the square root of lambda falls from one to the other */
    double
        softness;   /* even a sharp edge is a step under a Gaussian of this sigma, which k must not take up */
    double texture; /* a floor under the variances, in units of lambda */
} EdgeSchedule;

/* The schedule for a view, at the full size or a smaller one. */
EdgeSchedule edge_schedule(const View *view, bool is_finest);

/* Improves a kernel of odd sides, in all the rounds. */
DeblurStatus sparse_edges_refine(DeblurKernel *kernel, const View *view, EdgeSchedule schedule,
                                 DeblurError *error);

#endif
