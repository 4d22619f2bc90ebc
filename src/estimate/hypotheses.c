#include "estimate/hypotheses.h"

#include <math.h>

#include "blind/kernel_shape.h"
#include "blur/kernel.h"

static bool is_like(Hypothesis a, Hypothesis b)
{
    const double alike = 0.9,
                 other_spread = 0.2; /* the second as a logarithm; it tells a haze about one core */
    return a.linear == b.linear && a.kernel->family == b.kernel->family &&
           !a.kernel->grid == !b.kernel->grid && !a.kernel->subject == !b.kernel->subject &&
           kernel_correlation(a.kernel, b.kernel) > alike &&
           fabs(log(kernel_spread(a.kernel) / kernel_spread(b.kernel))) < other_spread;
}

void hypotheses_add(Hypotheses *hypotheses, Hypothesis hypothesis)
{
    bool is_wanted = hypotheses->count < MOST_HYPOTHESES;
    for (int k = 0; is_wanted && k < hypotheses->count; k++)
        is_wanted = !is_like(hypotheses->items[k], hypothesis);
    if (is_wanted)
        hypotheses->items[hypotheses->count++] = hypothesis;
    else
        deblur_kernel_free(hypothesis.kernel);
}

void hypotheses_free(Hypotheses *hypotheses)
{
    for (int k = 0; k < hypotheses->count; k++)
        deblur_kernel_free(hypotheses->items[k].kernel);
    hypotheses->count = 0;
}
