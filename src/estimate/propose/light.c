/* A favourite of a family again, in linear light. */
#include "blur/kernel.h"
#include "estimate/sources.h"

DeblurStatus propose_linear_light(const Analysis *analysis, Proposals *proposals, DeblurError *error)
{
    const Hypothesis *favourite = proposals->hypotheses.items;
    Hypothesis twin = {.linear = true};
    if (!proposals->hypotheses.count || !analysis->may_be_linear ||
        favourite->kernel->family == DEBLUR_SHAKE || favourite->kernel->grid || favourite->kernel->subject)
        return DEBLUR_OK;
    TRY(kernel_copy(favourite->kernel, &twin.kernel, error));
    hypotheses_add(&proposals->hypotheses, twin);
    return DEBLUR_OK;
}
