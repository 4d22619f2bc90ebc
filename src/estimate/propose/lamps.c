/* Lamps in the dark draw the whole of a shake. */
#include <stdlib.h>

#include "blind/linear_light.h"
#include "blind/streaks.h"
#include "core/numeric.h"
#include "estimate/sources.h"

static DeblurStatus add_found(const Analysis *analysis, const Track *track, const Poses *poses,
                              Proposals *proposals, DeblurError *error)
{
    const DeblurRegion inner = analysis->shot.inner;
    Hypothesis even = {.linear = analysis->may_be_linear}, turned = even;
    TRY(track_kernel(track, &even.kernel, error));
    const DeblurStatus status = poses->times && !analysis->options->uniform
                                    ? poses_to_grid(poses, inner.width, inner.height, &turned.kernel, error)
                                    : DEBLUR_OK;
    hypotheses_add(&proposals->hypotheses, even);
    if (turned.kernel)
        hypotheses_add(&proposals->hypotheses, turned);
    return status;
}

DeblurStatus propose_lamps(const Analysis *analysis, Proposals *proposals, DeblurError *error)
{
    const double largest_side = 1300; /* of the copy that is searched */
    const DeblurRegion inner = analysis->shot.inner;
    Track track = {
        .level = max_int((int)ceil(log2((double)inner.width * inner.height / square(largest_side))), 0)};
    Poses poses = {.level = track.level};
    DeblurImage *light;
    if (min_int(inner.width, inner.height) < 2 * SMALLEST_SHAKE_REGION * level_factor(track.level))
        return DEBLUR_OK;
    DeblurStatus status =
        shrink_in_light(&analysis->shot, level_factor(track.level), analysis->may_be_linear, &light, error);
    if (!status)
        status = find_kernel_of_streaks(light, &track.kernel, &poses, error);
    if (!status && track.kernel)
        status = add_found(analysis, &track, &poses, proposals, error);
    deblur_kernel_free(track.kernel);
    deblur_image_free(light);
    free(poses.times);
    return status;
}
