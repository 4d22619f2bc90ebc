/* The best two, in the other light. */
#include "blur/grid.h"
#include "core/numeric.h"
#include "estimate/sources.h"
#include "estimate/thresholds.h"

DeblurStatus propose_other_light(const Analysis *analysis, Proposals *proposals, DeblurError *error)
{
    Hypotheses *all = &proposals->hypotheses;
    for (int k = 0, count = analysis->may_be_linear ? min_int(all->count, 2) : 0; k < count; k++) {
        const Hypothesis *own = &all->items[k];
        Hypothesis twin = {.linear = !own->linear};
        if (own->kernel->subject || own->gain < fmax(all->items->gain - WORTH_PURSUING, SURE_GAIN))
            continue;
        TRY(grid_copy(own->kernel, &twin.kernel, error));
        hypotheses_add(all, twin);
    }
    return DEBLUR_OK;
}
