/* Lamps in the dark draw the whole of a shake. The estimator then thins the average of their streaks. */
#include <stdlib.h>

#include "blind/streaks.h"
#include "blur/kernel.h"
#include "core/numeric.h"
#include "estimate/sources.h"

static DeblurStatus search(const Analysis *analysis, const Pyramid *pyramid, Track *track, Poses *poses,
                           Proposals *proposals, DeblurError *error)
{
    /* It has this one level only, and a clipped streak starts thick. */
    const SearchBudget budget = {.pixels = 150000, .rounds = 12, .finest = track->level};
    const DeblurRegion inner = analysis->shot.inner;
    TRY(find_kernel_of_streaks(pyramid->levels[track->level].grey,
                               sqrtf((float)analysis->shot.image->channels), &track->kernel, poses, error));
    if (track->kernel)
        TRY(track_follow(track, pyramid, budget, &proposals->progress, error));
    /* The scene's own shapes shrink to a stub. A line has a variance of a twelfth of its squared length. */
    if (!track->kernel || 12 * kernel_moments(track->kernel).major < square(SHORTEST_STREAK))
        return DEBLUR_OK;
    Hypothesis even = {.linear = analysis->may_be_linear}, turned = even;
    TRY(track_kernel(track, &even.kernel, error));
    hypotheses_add(&proposals->hypotheses, even);
    if (poses->times && analysis->plan->may_vary) {
        TRY(poses_to_grid(poses, inner.width, inner.height, &turned.kernel, error));
        hypotheses_add(&proposals->hypotheses, turned);
    }
    return DEBLUR_OK;
}

DeblurStatus propose_lamps(const Analysis *analysis, Proposals *proposals, DeblurError *error)
{
    const double largest_side = 1300; /* of the level that is searched */
    const DeblurRegion inner = analysis->shot.inner;
    Track track = {
        .level = max_int((int)ceil(log2((double)inner.width * inner.height / square(largest_side))), 0)};
    Poses poses = {.level = track.level};
    Pyramid pyramid;
    if (min_int(inner.width, inner.height) < 2 * SMALLEST_SHAKE_REGION * level_factor(track.level))
        return DEBLUR_OK;
    DeblurStatus status = pyramid_in_light(&pyramid, &analysis->shot, analysis->may_be_linear, error);
    if (!status)
        status = search(analysis, &pyramid, &track, &poses, proposals, error);
    deblur_kernel_free(track.kernel);
    pyramid_free(&pyramid);
    free(poses.times);
    return status;
}
