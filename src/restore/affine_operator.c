#include "restore/affine_operator.h"

static void forward(void *context, void *out, const void *x)
{
    gradient_apply(((const Term *)context)->gradient, out, x);
}

static void affine_norms(void *context, const void *x, double norms[2])
{
    gradient_norms(((const Term *)context)->gradient, x, norms);
}

static void affine_extragradient(void *context, double step, void *out, const void *x)
{
    gradient_extra_step(((const Term *)context)->gradient, step, out, x);
}

static void descend(void *context, double step, void *out, const void *x)
{
    gradient_descend(((const Term *)context)->gradient, step, out, x);
}

static TryProducts measure(void *context, double step, const void *x, const void *y)
{
    return gradient_measure(((const Term *)context)->gradient, step, x, y);
}

static void sum(void *context, ForceSum weights, void *out, const void *x, const void *y)
{
    gradient_sum(((const Term *)context)->gradient, weights, out, x, y);
}

DeblurOperator affine_operator(Term *term)
{
    static const FusedSteps fused = {descend, measure, sum};
    return (DeblurOperator){.context = term,
                            .forward = forward,
                            .affine_norms = affine_norms,
                            .affine_extragradient = affine_extragradient,
                            .fused = &fused};
}
