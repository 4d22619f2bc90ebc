#include "optimise/nonnegative.h"

#include <math.h>
#include <stdlib.h>

#include "core/memory.h"
#include "optimise/conjugate_gradients.h"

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

typedef struct Descent {
    const Quadratic *quadratic;
    double *weights, *residual, *direction, *product;
    double *scaling; /* 0 for a weight that is held at its bound */
} Descent;

static double precondition(void *context)
{
    const Descent *descent = context;
    for (size_t k = 0; k < descent->quadratic->count; k++)
        descent->product[k] = descent->scaling[k] * descent->residual[k];
    return dot_product(descent->residual, descent->product, descent->quadratic->count);
}

static void turn(void *context, double carry)
{
    const Descent *descent = context;
    for (size_t k = 0; k < descent->quadratic->count; k++)
        descent->direction[k] = descent->product[k] + carry * descent->direction[k];
}

static double curvature(void *context)
{
    const Descent *descent = context;
    apply(descent->quadratic, descent->product, descent->direction);
    return dot_product(descent->direction, descent->product, descent->quadratic->count);
}

static void move(void *context, double length)
{
    const Descent *descent = context;
    for (size_t k = 0; k < descent->quadratic->count; k++) {
        descent->weights[k] += length * descent->direction[k];
        descent->residual[k] -= length * descent->product[k];
    }
}

static void descend(const Quadratic *quadratic, double *weights, double *work)
{
    const size_t count = quadratic->count;
    Descent descent = {quadratic, weights, work, work + count, work + 2 * count, work + 3 * count};
    apply(quadratic, descent.product, weights);
    for (size_t k = 0; k < count; k++) {
        descent.residual[k] = quadratic->target[k] - descent.product[k];
        descent.scaling[k] = weights[k] > 0 || descent.residual[k] > 0
                                 ? 1 / (quadratic->diagonal + quadratic->ridge[k] + 1e-30)
                                 : 0;
    }
    conjugate_gradients(&(QuadraticProblem){&descent, precondition, turn, curvature, move}, STEPS_PER_RESTART,
                        0, &(double){0});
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
