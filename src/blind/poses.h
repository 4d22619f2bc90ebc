/* The time that a camera spent in each pose (Whyte, Sivic, Zisserman and Ponce, 2010). A pose shifts the
 * picture by t and rolls it by a, so the kernel at a place p is a projection of those times:
 *
 *     k_p(u) = sum over a of w(u - a (p_y, -p_x), a)
 *
 * Kernels from several places give w by tomography (Hu and Yang, 2012), here by Richardson and Lucy's
 * iteration. The problem is convex, and asks nothing of the path's shape or pace. */
#ifndef DEBLUR_BLIND_POSES_H
#define DEBLUR_BLIND_POSES_H

#include "blind/offset.h"
#include "blur/fft.h"

#define FAINTEST_IN_TURN 0.04 /* of the path's level; the tomography would feed on a haze */

/* In steps of a pixel, about the mean pose. */
typedef struct Poses {
    int width, height, rolls; /* all are odd */
    int level;                /* of the pyramid, in whose pixels they are */
    float *times;             /* by roll, row and column; release them with free() */
} Poses;

typedef struct LocalKernel {
    Offset place;
    DeblurKernel *kernel; /* whose middle is the mean pose */
    double weight;
    double radius; /* of the part about that place, over which the kernel is a mean */
} LocalKernel;

/* Replaces the poses, but for their level. They start from zeros, and get `room` more steps each way. */
DeblurStatus poses_fit(Poses *poses, const LocalKernel *locals, int count, int room, DeblurError *error);

/* Moves the poses, by a step at most, to the least sum of (k_p - K_p)^T M_p (k_p - K_p). The kernels K_p have
 * the poses' frame, and the metrics M_p are real spectra on the planes of `fft`, one after another. */
DeblurStatus poses_refit(Poses *poses, const LocalKernel *locals, int count, Fft *fft, const float *metrics,
                         DeblurError *error);

/* Without what is fainter than this share of the path's level. */
DeblurStatus poses_project(const Poses *poses, Offset place, double faintest, DeblurKernel **kernel,
                           DeblurError *error);

/* In pixels; the roll's is at the frame's corner. */
typedef struct PoseDeviations {
    double shift, roll;
} PoseDeviations;

#define LEAST_ROLL 1.5 /* most simulated shakes without one show less */

PoseDeviations poses_deviations(const Poses *poses);

/* The blur over a frame of this size, at full scale. Neighbours in the grid differ little. */
DeblurStatus poses_to_grid(const Poses *poses, int width, int height, DeblurKernel **grid,
                           DeblurError *error);

#endif
