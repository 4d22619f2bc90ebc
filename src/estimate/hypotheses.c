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
    return a.light == b.light && a.kernel->family == b.kernel->family &&
           psf_varies(a.kernel) == psf_varies(b.kernel) && !a.kernel->subject == !b.kernel->subject &&
           are_alike(grid_kernel(a.kernel, 0), grid_kernel(b.kernel, 0));
}

void hypothesis_free(Hypothesis hypothesis)
{
    deblur_kernel_free(hypothesis.kernel);
    deblur_kernel_free(hypothesis.track.kernel);
}

static void add_unless_known(Hypotheses *hypotheses, Hypothesis hypothesis)
{
    const bool is_point = !psf_varies(hypothesis.kernel) && hypothesis.track.level == 0 &&
                          kernel_spread(hypothesis.kernel) < LEAST_SPREAD;
    bool is_wanted = hypotheses->count < MOST_HYPOTHESES && !is_point;
    for (int k = 0; is_wanted && k < hypotheses->count; k++)
        is_wanted = !is_like(hypotheses->items[k], hypothesis);
    if (is_wanted)
        hypotheses->items[hypotheses->count++] = hypothesis;
    else
        hypothesis_free(hypothesis);
}

void hypotheses_add(Hypotheses *hypotheses, Hypothesis hypothesis)
{
    hypothesis.stage = UNTRIED;
    hypothesis.lights_tried |= 1U << hypothesis.light;
    add_unless_known(hypotheses, hypothesis);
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

void hypotheses_merge(Hypotheses *hypotheses, Hypotheses *others)
{
    hypotheses_rank(hypotheses);
    hypotheses_rank(others);
    Hypotheses merged = {0};
    for (int own = 0, other = 0; own < hypotheses->count || other < others->count;) {
        const bool takes_own =
            other == others->count ||
            (own < hypotheses->count && merit_of(&hypotheses->items[own]) >= merit_of(&others->items[other]));
        add_unless_known(&merged, takes_own ? hypotheses->items[own++] : others->items[other++]);
    }
    *hypotheses = merged;
    others->count = 0;
}

void hypotheses_free(Hypotheses *hypotheses)
{
    for (int k = 0; k < hypotheses->count; k++)
        hypothesis_free(hypotheses->items[k]);
    hypotheses->count = 0;
}
