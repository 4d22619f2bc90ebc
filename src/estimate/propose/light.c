/* The favourite again, in linear light. A kernel that was refined on the file's samples would hide the curve.
 */
#include "blur/kernel.h"
#include "estimate/sources.h"

DeblurStatus propose_linear_light(const Analysis *analysis, Proposals *proposals, DeblurError *error)
{
    const Hypothesis *favourite = proposals->hypotheses.items;
    Hypothesis twin = {.linear = true};
    if (!proposals->hypotheses.count || !analysis->may_be_linear || favourite->linear ||
        favourite->kernel->grid || favourite->kernel->subject)
        return DEBLUR_OK;
    TRY(kernel_copy(proposals->unrefined ? proposals->unrefined : favourite->kernel, &twin.kernel, error));
    hypotheses_add(&proposals->hypotheses, twin);
    return DEBLUR_OK;
}
