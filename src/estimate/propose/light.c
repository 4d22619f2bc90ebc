/* The best two, and any grid that is near them, in the other light. */
#include "blur/psf.h"
#include "estimate/sources.h"
#include "estimate/thresholds.h"

DeblurStatus propose_other_light(const Analysis *analysis, Proposals *proposals, DeblurError *error)
{
    Hypotheses *all = &proposals->hypotheses;
    for (int k = 0, count = analysis->may_be_linear ? all->count : 0; k < count; k++) {
        const Hypothesis *own = &all->items[k];
        Hypothesis twin = {.linear = !own->linear};
        if ((k >= 2 && !psf_varies(own->kernel)) || own->kernel->subject ||
            own->gain < fmax(all->items->gain - WORTH_PURSUING, SURE_GAIN))
            continue;
        TRY(psf_copy(own->kernel, &twin.kernel, error));
        hypotheses_add(all, twin);
    }
    return DEBLUR_OK;
}
