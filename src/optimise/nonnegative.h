/* Minimises w^T (H + ridge) w / 2 - target^T w over w >= 0, by conjugate gradients on the weights that are
 * positive or want to be, with restarts. */
#ifndef DEBLUR_OPTIMISE_NONNEGATIVE_H
#define DEBLUR_OPTIMISE_NONNEGATIVE_H

#include <stdbool.h>
#include <stddef.h>

typedef struct Quadratic {
    size_t count;
    const void *context;
    void (*apply)(const void *context, double *out, const double *in); /* out = H in */
    double diagonal;                                                   /* of H, roughly */
    const double *ridge, *target;
} Quadratic;

/* Starts from `weights`. Returns false without memory. */
bool minimise_nonnegative(const Quadratic *quadratic, double *weights, int restarts);

double dot_product(const double *a, const double *b, size_t count);

#endif
