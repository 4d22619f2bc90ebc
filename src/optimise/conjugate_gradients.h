/* Minimises x^T H x / 2 - b^T x by preconditioned conjugate gradients (Hestenes and Stiefel, 1952):
 *
 *     z = P r,    d = z + (<r, z> / the last <r, z>) d,    x += <r, d> / <d, H d> d,
 *
 * where r = b - H x. The problem keeps x, r, z and d itself, as pixels, spectra or weights, so that it can
 * fuse its passes over them. */
#ifndef DEBLUR_OPTIMISE_CONJUGATE_GRADIENTS_H
#define DEBLUR_OPTIMISE_CONJUGATE_GRADIENTS_H

#include <stdbool.h>

typedef struct QuadraticProblem {
    void *context;
    double (*precondition)(void *context);      /* z = P r; returns <r, z> */
    void (*turn)(void *context, double carry);  /* d = z + carry d */
    double (*curvature)(void *context);         /* <d, H d> */
    void (*move)(void *context, double length); /* x += length d, and r follows */
    /* <r, d>. Without it that is <r, z>, as it is when H has not changed since the last step. */
    double (*slope)(void *context);
} QuadraticProblem;

/* Stops early once <r, z> is no more than `tolerance`. *energy is that of the last step, so that a run can go
 * on from another; start it at 0. Returns whether x moved. */
bool conjugate_gradients(const QuadraticProblem *problem, int steps, double tolerance, double *energy);

#endif
