/* Lamps in the dark draw the whole of a shake. */
#include "blind/linear_light.h"
#include "blind/streaks.h"
#include "core/numeric.h"
#include "estimate/sources.h"
#include "estimate/thresholds.h"

static DeblurStatus add_found(const Analysis *analysis, const Track *track, const Roll *roll,
                              Proposals *proposals, DeblurError *error)
{
    const DeblurRegion inner = analysis->shot.inner;
    Hypothesis even = {.linear = analysis->may_be_linear}, turned = even;
    TRY(track_kernel(track, &even.kernel, error));
    const DeblurStatus status =
        roll->found && !analysis->options->uniform
            ? roll_to_grid(roll, even.kernel, inner.width, inner.height, &turned.kernel, error)
            : DEBLUR_OK;
    hypotheses_add(&proposals->hypotheses, even);
    if (turned.kernel) {
        turned.kernel->uncertainty = USUAL_UNCERTAINTY;
        hypotheses_add(&proposals->hypotheses, turned);
    }
    return status;
}

DeblurStatus propose_lamps(const Analysis *analysis, Proposals *proposals, DeblurError *error)
{
    const double largest_side = 1300; /* of the copy that is searched */
    const DeblurRegion inner = analysis->shot.inner;
    Track track = {
        .level = max_int((int)ceil(log2((double)inner.width * inner.height / square(largest_side))), 0)};
    Roll roll = {0};
    DeblurImage *light;
    if (min_int(inner.width, inner.height) < 2 * SMALLEST_SHAKE_REGION * level_factor(track.level))
        return DEBLUR_OK;
    DeblurStatus status =
        shrink_in_light(&analysis->shot, level_factor(track.level), analysis->may_be_linear, &light, error);
    if (!status)
        status = find_kernel_of_streaks(light, &track.kernel, &roll, error);
    if (!status && track.kernel)
        status = add_found(analysis, &track, &roll, proposals, error);
    deblur_kernel_free(track.kernel);
    deblur_image_free(light);
    return status;
}
