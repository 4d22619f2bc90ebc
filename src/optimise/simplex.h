/* Minimises x^T H x / 2 - b^T x over weights that are not negative and sum to 1, by FISTA (Beck and Teboulle,
 * 2009). With L the largest eigenvalue of H, and P the projection onto such weights,
 *
 *     x_n = P(y - (H y - b) / L),    y = x_n + n / (n + 3) (x_n - x_{n-1}). */
#ifndef DEBLUR_OPTIMISE_SIMPLEX_H
#define DEBLUR_OPTIMISE_SIMPLEX_H

#include <stdbool.h>
#include <stddef.h>

typedef struct SimplexProblem {
    const void *context;
    void (*multiply)(const void *context, const float *x, float *product); /* by H */
    const float *b;
    const bool *is_free; /* the other weights are 0; one at least is free */
    size_t size;
} SimplexProblem;

/* Starts from x, which stays if H is 0. Returns false without memory. */
bool minimise_on_simplex(const SimplexProblem *problem, int steps, float *x);

#endif
