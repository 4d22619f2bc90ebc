/* The time that a camera spent in each pose (Whyte, Sivic, Zisserman and Ponce, 2010). A pose shifts the
 * picture by t and rolls it by a, so the kernel at a place p is a projection of those times:
 *
 *     k_p(u) = sum over a of w(u - a (p_y, -p_x), a)
 *
 * Kernels from several places give w by tomography (Hu and Yang, 2012), here by Richardson and Lucy's
 * iteration. The problem is convex, and asks nothing of the path's shape or pace. */
#ifndef DEBLUR_BLIND_POSES_H
#define DEBLUR_BLIND_POSES_H

#include "blind/lever.h"

/* In steps of a pixel, about the mean pose. */
typedef struct Poses {
    int width, height, rolls; /* all are odd */
    float *times;             /* by roll, row and column; release them with free() */
} Poses;

typedef struct LocalKernel {
    Lever place;
    DeblurKernel *kernel;
    double weight;
    double radius; /* of the part about that place, over which the kernel is a mean */
} LocalKernel;

/* Replaces the poses, which start from zeros. */
DeblurStatus poses_fit(Poses *poses, const LocalKernel *locals, int count, DeblurError *error);

DeblurStatus poses_project(const Poses *poses, Lever place, DeblurKernel **kernel, DeblurError *error);

/* The standard deviation of the roll. */
double poses_roll(const Poses *poses);

#endif
