/* Lamps in the dark draw the whole of a shake. The estimator then thins the average of their streaks. */
#include "blind/streaks.h"
#include "blur/kernel.h"
#include "core/numeric.h"
#include "estimate/sources.h"

/* By day, the brightest thin shapes are the scene's own. */
static bool is_night(const Pyramid *pyramid, double white)
{
    const double brightest_night = 0.15; /* as a share of white, in linear light */
    const PyramidLevel *smallest = &pyramid->levels[pyramid->count - 1];
    double sum = 0;
    for (size_t k = 0; k < image_pixels(smallest->grey); k++)
        sum += smallest->grey->samples[k];
    return smallest->clipped && sum < brightest_night * white * (double)image_pixels(smallest->grey);
}

static DeblurStatus search(const Analysis *analysis, const Pyramid *pyramid, Track *track, Progress *progress,
                           Hypotheses *guesses, DeblurError *error)
{
    /* It has this one level only, and a clipped streak starts thick. */
    const SearchBudget budget = {.pixels = 150000, .rounds = 12, .finest = track->level};
    const float white = sqrtf((float)analysis->shot.image->channels);
    if (is_night(pyramid, white))
        TRY(find_kernel_of_streaks(pyramid->levels[track->level].grey, white, &track->kernel, error));
    if (!track->kernel)
        return DEBLUR_OK;
    TRY(track_follow(track, pyramid, budget, progress, error));
    /* The scene's own shapes shrink to a stub. A line has a variance of a twelfth of its squared length. */
    if (12 * kernel_moments(track->kernel).major < square(SHORTEST_STREAK))
        return DEBLUR_OK;
    Hypothesis shake = {.light = analysis->may_be_linear ? IN_LIGHT : IN_SAMPLES,
                        .lights_tried = 1U << IN_SAMPLES};
    TRY(track_kernel(track, &shake.kernel, error));
    hypotheses_add(guesses, shake);
    return DEBLUR_OK;
}

DeblurStatus propose_lamps(const Analysis *analysis, Progress *progress, Hypotheses *guesses,
                           DeblurError *error)
{
    const double largest_side = 1300; /* of the level that is searched */
    const DeblurRegion inner = analysis->shot.inner;
    Track track = {
        .level = max_int((int)ceil(log2((double)inner.width * inner.height / square(largest_side))), 0)};
    if (analysis->plan->is_hurried ||
        min_int(inner.width, inner.height) < 2 * SMALLEST_SHAKE_REGION * level_factor(track.level))
        return DEBLUR_OK;
    Pyramid pyramid;
    DeblurStatus status = pyramid_in_light(&pyramid, &analysis->shot, analysis->may_be_linear, error);
    if (!status)
        status = search(analysis, &pyramid, &track, progress, guesses, error);
    deblur_kernel_free(track.kernel);
    pyramid_free(&pyramid);
    return status;
}
