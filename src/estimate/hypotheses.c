#include "estimate/hypotheses.h"

#include <math.h>

#include "blind/kernel_shape.h"
#include "blur/kernel.h"
#include "estimate/thresholds.h"

static bool is_like(Hypothesis a, Hypothesis b)
{
    const double other_spread = 0.2; /* as a logarithm; it tells a haze about one core */
    return a.linear == b.linear && a.kernel->family == b.kernel->family &&
           !a.kernel->grid == !b.kernel->grid && !a.kernel->subject == !b.kernel->subject &&
           kernel_correlation(a.kernel, b.kernel) > SAME_KERNEL &&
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

void hypotheses_rank(Hypotheses *hypotheses)
{
    double merits[MOST_HYPOTHESES];
    for (int k = 0; k < hypotheses->count; k++) {
        const Hypothesis own = hypotheses->items[k];
        const double merit =
            own.gain + LEAD_OF_FAVOURITE * (k == 0) + LEAD_OF_FAMILY * (own.kernel->family != DEBLUR_SHAKE);
        int place = k;
        for (; place > 0 && merit > merits[place - 1]; place--) {
            hypotheses->items[place] = hypotheses->items[place - 1];
            merits[place] = merits[place - 1];
        }
        hypotheses->items[place] = own;
        merits[place] = merit;
    }
}

void hypotheses_free(Hypotheses *hypotheses)
{
    for (int k = 0; k < hypotheses->count; k++)
        deblur_kernel_free(hypotheses->items[k].kernel);
    hypotheses->count = 0;
}
