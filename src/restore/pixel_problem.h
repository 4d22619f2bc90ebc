/* A scene's problem on plain pixels, for a method that is written outside the library. */
#ifndef DEBLUR_RESTORE_PIXEL_PROBLEM_H
#define DEBLUR_RESTORE_PIXEL_PROBLEM_H

#include "restore/tile.h"

/* An iterate is its channels' planes, one after another with no gap. Under free borders it has a margin
 * beyond the picture. */
typedef struct PixelProblem {
    Schedule schedule;
    Tile *tile;
    Blur *whole[DEBLUR_MAX_SHOTS],
        *seen[DEBLUR_MAX_SHOTS]; /* A_i, and the same on the samples that the shot gives */
    float *mask, *planes, *spectra;
} PixelProblem;

/* Borrows the scene, and must stay where it is. Free `problem` after a failure too. */
DeblurStatus pixel_problem_init(PixelProblem *problem, const Scene *scene, const Method *method,
                                DeblurError *error);
void pixel_problem_free(PixelProblem *problem);

typedef enum PixelMap {
    MAP_START,     /* x_1; like the next, it ignores x */
    MAP_DATA,      /* b_i */
    MAP_FORWARD,   /* A_i x */
    MAP_ADJOINT,   /* A_i^T x */
    MAP_GRADIENT,  /* F_i x, as the built-in solvers get it */
    MAP_RESOLVENT, /* J x, for the step */
    PIXEL_MAPS
} PixelMap;

/* Replaces x. */
void pixel_problem_apply(const PixelProblem *problem, PixelMap map, int shot, double step, float *x);

/* Call it before iteration n, from 1, since the prior and the preconditioner follow a schedule. */
void pixel_problem_prepare(const PixelProblem *problem, int n, const float *x);

/* A solver that asks its caller for each iterate. It runs only on the tiles of a scene. */
typedef struct OutsideSolver {
    Solver solver;
    bool (*next)(void *context, int n, float *x); /* replaces x_n by x_{n+1}; false ends the run */
    void *context;
} OutsideSolver;

OutsideSolver outside_solver(const char *name, bool (*next)(void *context, int n, float *x), void *context);

#endif
