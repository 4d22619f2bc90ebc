/* Order statistics, and small systems of normal equations. */
#ifndef DEBLUR_CORE_STATISTICS_H
#define DEBLUR_CORE_STATISTICS_H

#include <stdbool.h>
#include <stddef.h>

/* The value that `fraction` of them lie below. Reorders the values, of which there is at least one. */
float quantile(float *values, size_t count, double fraction);

static inline float median(float *values, size_t count)
{
    return quantile(values, count, 0.5);
}

/* Solves matrix x = vector in place by Cholesky's method, reading the lower triangle.
 * Fails unless the matrix is positive definite. */
bool solve_symmetric(double *matrix, double *vector, int size);

#endif
