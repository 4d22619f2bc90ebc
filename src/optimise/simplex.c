#include "optimise/simplex.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "core/memory.h"

/* By the power method, which falls a little short. */
static double largest_eigenvalue(const SimplexProblem *problem, float *x, float *product)
{
    const int steps = 4;
    const double allowance = 1.1;
    double length = 1;
    for (size_t k = 0; k < problem->size; k++)
        product[k] = 1;
    for (int step = 0; step < steps && length > 0; step++) {
        for (size_t k = 0; k < problem->size; k++)
            x[k] = problem->is_free[k] ? (float)(product[k] / length) : 0;
        problem->multiply(problem->context, x, product);
        double energy = 0;
        for (size_t k = 0; k < problem->size; k++)
            energy += problem->is_free[k] ? (double)product[k] * product[k] : 0;
        length = sqrt(energy);
    }
    return allowance * length;
}

/* What rises above this level sums to 1 (Michelot, 1986). */
static double water_level(const float *values, size_t count)
{
    for (double level = -INFINITY;;) {
        double sum = 0, above = 0;
        for (size_t k = 0; k < count; k++) {
            sum += values[k] > level ? values[k] : 0;
            above += values[k] > level;
        }
        if (!((sum - 1) / above > level))
            return level;
        level = (sum - 1) / above;
    }
}

bool minimise_on_simplex(const SimplexProblem *problem, int steps, float *x)
{
    const size_t size = problem->size;
    float *ahead = allocate(size, 2 * sizeof *ahead);
    if (!ahead)
        return false;
    float *moved = ahead + size;
    const double curvature = largest_eigenvalue(problem, ahead, moved);
    memcpy(ahead, x, size * sizeof *x);
    for (int n = 0; n < steps && isnormal(curvature); n++) {
        problem->multiply(problem->context, ahead, moved);
        size_t count = 0; /* the free ones are packed at the front */
        for (size_t k = 0; k < size; k++)
            if (problem->is_free[k])
                moved[count++] = (float)(ahead[k] - (moved[k] - problem->b[k]) / curvature);
        const double level = water_level(moved, count);
        const float *next = moved, momentum = (float)n / (float)(n + 3);
        for (size_t k = 0; k < size; k++) {
            const float weight = problem->is_free[k] && *next++ > level ? (float)(next[-1] - level) : 0;
            ahead[k] = weight + momentum * (weight - x[k]);
            x[k] = weight;
        }
    }
    free(ahead);
    return true;
}
