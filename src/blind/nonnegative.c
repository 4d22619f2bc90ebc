#include "blind/nonnegative.h"

#include <math.h>
#include <stdlib.h>

#include "core/memory.h"

enum { STEPS_PER_RESTART = 5 };

double dot_product(const double *a, const double *b, size_t count)
{
    double sum = 0;
    for (size_t k = 0; k < count; k++)
        sum += a[k] * b[k];
    return sum;
}

static void apply(const Quadratic *quadratic, double *out, const double *in)
{
    quadratic->apply(quadratic->context, out, in);
    for (size_t k = 0; k < quadratic->count; k++)
        out[k] += quadratic->ridge[k] * in[k];
}

static void descend(const Quadratic *quadratic, double *weights, double *work)
{
    const size_t count = quadratic->count;
    double *residual = work, *direction = work + count, *product = work + 2 * count,
           *scaling = work + 3 * count;
    apply(quadratic, product, weights);
    for (size_t k = 0; k < count; k++) {
        residual[k] = quadratic->target[k] - product[k];
        scaling[k] =
            weights[k] > 0 || residual[k] > 0 ? 1 / (quadratic->diagonal + quadratic->ridge[k] + 1e-30) : 0;
        direction[k] = scaling[k] * residual[k];
    }
    double energy = dot_product(residual, direction, count);
    for (int step = 0; step < STEPS_PER_RESTART; step++) {
        apply(quadratic, product, direction);
        const double curvature = dot_product(direction, product, count), previous_energy = energy;
        if (!(curvature > 0))
            break;
        for (size_t k = 0; k < count; k++) {
            weights[k] += energy / curvature * direction[k];
            residual[k] -= energy / curvature * product[k];
            product[k] = scaling[k] * residual[k];
        }
        energy = dot_product(residual, product, count);
        for (size_t k = 0; k < count; k++)
            direction[k] = product[k] + energy / previous_energy * direction[k];
    }
    for (size_t k = 0; k < count; k++)
        weights[k] = fmax(weights[k], 0);
}

bool minimise_nonnegative(const Quadratic *quadratic, double *weights, int restarts)
{
    double *work = allocate(quadratic->count, 4 * sizeof *work);
    if (!work)
        return false;
    for (int restart = 0; restart < restarts; restart++)
        descend(quadratic, weights, work);
    free(work);
    return true;
}
