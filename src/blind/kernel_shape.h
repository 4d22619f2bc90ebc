/* Tidies and resamples the free-form kernels of a search. Their sides are odd. */
#ifndef DEBLUR_BLIND_KERNEL_SHAPE_H
#define DEBLUR_BLIND_KERNEL_SHAPE_H

#include "deblur.h"

/* Scales the weights to sum 1. A kernel with nothing left becomes a single 1. */
void kernel_normalise(DeblurKernel *kernel);

/* Clears weights that are, or whose surroundings are, below `faint` times the level of the path, and islands
 * that hold next to nothing. */
DeblurStatus kernel_prune(DeblurKernel *kernel, double faint, DeblurError *error);

/* Replaces the kernel by one without the width that interpolation adds, since undoing that would raise the
 * grain. */
DeblurStatus kernel_thin(DeblurKernel **kernel, DeblurError *error);

/* The cosine between two kernels that are centred on their centroids, once the second is moved. */
double kernel_cosine(const DeblurKernel *a, const DeblurKernel *b, int right, int down);

/* From 0 to 1: the cosine between the broad shapes of two kernels, where they overlap best. */
double kernel_correlation(const DeblurKernel *a, const DeblurKernel *b);

/* Replaces the kernel by one `zoom` times as large, with `margin` spare pixels around its weights but no side
 * above `largest`. */
DeblurStatus kernel_zoom(DeblurKernel **kernel, double zoom, int margin, int largest, DeblurError *error);
/* The same, about the pixel that holds its centroid. */
DeblurStatus kernel_reframe(DeblurKernel **kernel, double zoom, int margin, int largest, DeblurError *error);

#endif
