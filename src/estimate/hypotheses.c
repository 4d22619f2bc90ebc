#include "estimate/hypotheses.h"

#include <math.h>

#include "blind/kernel_shape.h"
#include "blur/grid.h"
#include "blur/kernel.h"
#include "blur/psf.h"
#include "estimate/thresholds.h"

static bool are_alike(const DeblurKernel *a, const DeblurKernel *b)
{
    return kernel_correlation(a, b) > SAME_KERNEL &&
           fabs(log(kernel_spread(a) / kernel_spread(b))) < SAME_SPREAD;
}

/* Grids differ most at their corners. */
static bool is_like(Hypothesis a, Hypothesis b)
{
    return a.linear == b.linear && a.shoulder == b.shoulder && a.kernel->family == b.kernel->family &&
           psf_varies(a.kernel) == psf_varies(b.kernel) && !a.kernel->subject == !b.kernel->subject &&
           are_alike(grid_kernel(a.kernel, 0), grid_kernel(b.kernel, 0));
}

static void hypothesis_free(Hypothesis hypothesis)
{
    deblur_kernel_free(hypothesis.kernel);
    deblur_kernel_free(hypothesis.track.kernel);
}

void hypotheses_add(Hypotheses *hypotheses, Hypothesis hypothesis)
{
    const bool is_point = !psf_varies(hypothesis.kernel) && kernel_spread(hypothesis.kernel) < LEAST_SPREAD;
    bool is_wanted = hypotheses->count < MOST_HYPOTHESES && !is_point;
    for (int k = 0; is_wanted && k < hypotheses->count; k++)
        is_wanted = !is_like(hypotheses->items[k], hypothesis);
    hypothesis.stage = UNTRIED;
    if (is_wanted)
        hypotheses->items[hypotheses->count++] = hypothesis;
    else
        hypothesis_free(hypothesis);
}

static double merit_of(const Hypothesis *hypothesis)
{
    const bool is_simple = hypothesis->kernel->family != DEBLUR_SHAKE && !psf_varies(hypothesis->kernel);
    return hypothesis->gain + LEAD_OF_SIMPLER * fabs(hypothesis->gain) * is_simple;
}

void hypotheses_rank(Hypotheses *hypotheses)
{
    Hypothesis *items = hypotheses->items;
    for (int k = 1; k < hypotheses->count; k++)
        for (int place = k; place > 0 && merit_of(&items[place]) > merit_of(&items[place - 1]); place--) {
            const Hypothesis better = items[place];
            items[place] = items[place - 1];
            items[place - 1] = better;
        }
}

void hypotheses_free(Hypotheses *hypotheses)
{
    for (int k = 0; k < hypotheses->count; k++)
        hypothesis_free(hypotheses->items[k]);
    hypotheses->count = 0;
}
