/* The best family and the best turn, in the other light. A single free kernel has had a search in each. */
#include "blur/grid.h"
#include "estimate/sources.h"
#include "estimate/thresholds.h"

DeblurStatus propose_other_light(const Analysis *analysis, Proposals *proposals, DeblurError *error)
{
    Hypotheses *all = &proposals->hypotheses;
    for (int k = 0, count = analysis->may_be_linear ? all->count : 0; k < count; k++) {
        const Hypothesis *own = &all->items[k];
        const bool is_wanted = own->kernel->family == DEBLUR_SHAKE ? own->kernel->grid && own->gain >= fmax(all->items->gain - WORTH_PURSUING, SURE_GAIN)
                                                                   : k == 0 && !own->kernel->grid && !own->kernel->subject;
        Hypothesis twin = {.linear = !own->linear};
        if (!is_wanted)
            continue;
        TRY(grid_copy(own->kernel, &twin.kernel, error));
        hypotheses_add(all, twin);
    }
    return DEBLUR_OK;
}
