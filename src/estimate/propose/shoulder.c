/* A camera presses its highlights together, so under sRGB's curve alone a lamp's streak holds too little
 * light, and rings. Each call tries the best guess under the next stronger shoulder. */
#include "blur/psf.h"
#include "estimate/sources.h"
#include "estimate/thresholds.h"

DeblurStatus propose_shoulder(const Analysis *analysis, Proposals *proposals, DeblurError *error)
{
    const Hypothesis *best = proposals->hypotheses.items;
    if (!analysis->may_be_linear || !best->linear || best->gain < SURE_GAIN)
        return DEBLUR_OK;
    Hypothesis pressed = {.linear = true, .shoulder = 2 * best->shoulder + 1.5};
    TRY(psf_copy(best->kernel, &pressed.kernel, error));
    hypotheses_add(&proposals->hypotheses, pressed);
    return DEBLUR_OK;
}
