/* Blind deconvolution at one scale, from the picture's largest shapes (Cho and Lee, 2009; Xu, Zheng and Jia,
 * 2013). A round is
 *
 *     x = argmin |k * x - y|^2 + lambda |grad x|_0,  by half-quadratic splitting
 *     k = argmin |k * (the strongest of grad x) - grad y|^2 + ridge |k|^2,  with k >= 0
 *
 * A large lambda keeps only the shapes that are wider than the blur, so this finds a shake from far off. */
#ifndef DEBLUR_BLIND_SALIENT_EDGES_H
#define DEBLUR_BLIND_SALIENT_EDGES_H

#include "blind/kernel_fit.h"
#include "blind/pyramid.h"

typedef struct SalientStyle {
    double lambda;   /* falls with each round, and carries over to the next scale */
    double edges;    /* how many of each direction enter the fit at first, per pixel of the kernel's side */
    double faintest; /* weight that is kept, as a share of the usual one */
    double bend_weight; /* of second differences in the fit, beside the first */
    bool razor_sharp;   /* the scene's edges are bare steps, with none of a lens's softness */
    bool anchored;      /* keeps the broad shape that it is given: at a fine scale, grain draws the light to a
                           point */
} SalientStyle;

typedef struct SalientEdges SalientEdges;

/* For kernels of this one's size. NULL without memory. */
SalientEdges *salient_edges_new(const View *view, const DeblurKernel *kernel, const SalientStyle *style);
void salient_edges_free(SalientEdges *work);

/* The first half of a round. The sums last until the next. */
Correlations salient_edges_correlate(SalientEdges *work, const DeblurKernel *kernel,
                                     const SalientStyle *style);

/* Improves a kernel of odd sides, in several rounds. */
DeblurStatus salient_edges_refine(DeblurKernel *kernel, const View *view, SalientStyle *style,
                                  DeblurError *error);

#endif
