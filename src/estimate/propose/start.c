/* The caller's own guess, as it is. shake.c has refined it. */
#include "blur/kernel.h"
#include "estimate/sources.h"

DeblurStatus propose_start(const Analysis *analysis, Proposals *proposals, DeblurError *error)
{
    Hypothesis given = {0};
    if (!analysis->plan->start)
        return DEBLUR_OK;
    TRY(kernel_copy(analysis->plan->start, &given.kernel, error));
    hypotheses_add(&proposals->hypotheses, given);
    return DEBLUR_OK;
}
