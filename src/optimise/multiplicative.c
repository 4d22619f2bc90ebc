#include "optimise/multiplicative.h"

#include "core/numeric.h"
#include "core/simd.h"

/* It may at most halve a value. */
VECTORISED static void look_ahead(float *ahead, float *previous, const float *z, float momentum, size_t size)
{
#pragma omp simd
    for (size_t k = 0; k < size; k++) {
        const float moved = z[k] + momentum * (z[k] - previous[k]);
        ahead[k] = moved > z[k] / 2 ? moved : z[k] / 2;
        previous[k] = z[k];
    }
}

VECTORISED static void multiply(float *factors, const float *ahead, float least, size_t size)
{
#pragma omp simd
    for (size_t k = 0; k < size; k++) {
        const float product = ahead[k] * factors[k];
        factors[k] = product > least ? product : least;
    }
}

void multiplicative_iterate(const MultiplicativeUpdate *update, int iterations, float *z)
{
    float *ahead = update->scratch, *previous = ahead + update->size;
    for (int n = 0; n < iterations; n++) {
        look_ahead(ahead, previous, z, (float)max_int(n - 1, 0) / (float)(n + 2), update->size);
        update->find_factors(update->context, ahead, z);
        multiply(z, ahead, update->least, update->size);
    }
}
