/* Camera shake. The best of the coarse kernels goes on: over the frame if the camera turned, to the full
 * size, and into linear light. */
#include "blind/turning.h"
#include "blur/grid.h"
#include "blur/kernel.h"
#include "blur/psf.h"
#include "core/numeric.h"
#include "estimate/propose/tracks.h"
#include "estimate/sources.h"
#include "estimate/thresholds.h"
#include "estimate/trial.h"

static const SearchBudget fine = {.widest = 180, .pixels = 480000, .rounds = 5};
static const SearchBudget hurried = {.widest = 90, .pixels = 130000, .rounds = 5};
static const SearchBudget refit = {.widest = 180, .pixels = 480000, .rounds = 3};

/* The best goes on, unless it promises too little for a picture that looks so sharp. */
static DeblurStatus search_finely(const ShakeSearch *search, Hypotheses *guesses, DeblurError *error)
{
    if (guesses->items->gain < search->analysis->sharpness * SURE_GAIN)
        return DEBLUR_OK;
    TRY(follow_track(search, search->analysis->plan->is_hurried ? hurried : fine, guesses->items, error));
    return try_and_rank(search->analysis, search->progress, guesses, error);
}

/* A copy of a guess for linear light, with its track. Free it after a failure too. */
static DeblurStatus copy_into_light(const Hypothesis *shake, Hypothesis *twin, DeblurError *error)
{
    *twin = (Hypothesis){.light = IN_LIGHT, .lights_tried = shake->lights_tried, .track = shake->track};
    twin->track.kernel = NULL;
    TRY(kernel_copy(shake->track.kernel, &twin->track.kernel, error));
    return kernel_copy(shake->kernel, &twin->kernel, error);
}

/* Not if it has won already, with a large gain, or has fallen far behind. */
static bool is_worth_refitting(const Hypothesis *in_light, const Hypothesis *in_samples)
{
    if (merit_of(in_light) > merit_of(in_samples))
        return in_light->gain < LARGE_GAIN;
    return in_light->gain > in_samples->gain - WORTH_PURSUING;
}

static DeblurStatus refit_in_light(ShakeSearch *search, Hypotheses *twins, DeblurError *error)
{
    Hypothesis *refitted = &twins->items[twins->count++];
    TRY(copy_into_light(twins->items, refitted, error));
    pyramid_free(&search->pyramid);
    TRY(pyramid_in_light(&search->pyramid, &search->analysis->shot, true, error));
    TRY(follow_track(search, refit, refitted, error));
    return try_and_rank(search->analysis, search->progress, twins, error);
}

/* Lamps mislead the estimator less in the file's samples, so that kernel is tried in linear light as it is.
 * But it hides some of that light, so it may be fitted again there. */
static DeblurStatus search_in_light(ShakeSearch *search, Hypotheses *guesses, DeblurError *error)
{
    const Analysis *analysis = search->analysis;
    Hypothesis *best = guesses->items;
    if (!analysis->may_be_linear ||
        (analysis->sharpness >= SURE && analysis->usual.probability[CLASS_SHARP] >= SURE))
        return DEBLUR_OK;
    best->lights_tried |= 1U << IN_LIGHT;
    Hypotheses twins = {.count = 1};
    DeblurStatus status = copy_into_light(best, &twins.items[0], error);
    if (!status)
        status = try_and_rank(analysis, search->progress, &twins, error);
    if (!status && !analysis->plan->is_hurried && is_worth_refitting(twins.items, best))
        status = refit_in_light(search, &twins, error);
    hypotheses_merge(guesses, &twins);
    return status;
}

/* `even` is the best kernel for the whole frame, or NULL. *grid may stay NULL. */
static DeblurStatus search_for_turn(const ShakeSearch *search, const Hypothesis *even, DeblurKernel **grid,
                                    DeblurError *error)
{
    const Analysis *analysis = search->analysis;
    if (!analysis->plan->may_vary || analysis->plan->is_hurried ||
        analysis->usual.probability[CLASS_STREAKED] < LEAST_PROBABILITY ||
        min_int(analysis->shot.inner.width, analysis->shot.inner.height) < SMALLEST_TURNING_FRAME)
        return DEBLUR_OK;
    /* Only a turn leaves a part of the frame sharp. */
    double likeness = 0;
    if (even && analysis->usual.probability[CLASS_SHARP] < SURE)
        TRY(compare_corners(&even->track, &search->pyramid, &likeness, error));
    if (likeness > LIKE_AT_THE_CORNERS)
        return DEBLUR_OK;
    TRY(find_turn(&search->pyramid, search->progress, grid, error));
    /* A defocus that changes with depth passes for a turn, whose kernels are then disks. */
    if (*grid && psf_mean(*grid, kernel_disk_likeness) > LIKE_A_FAMILY) {
        deblur_kernel_free(*grid);
        *grid = NULL;
    }
    return DEBLUR_OK;
}

/* Takes the grid over. It was fitted to the samples, and is also tried in the light that the even kernel
 * prefers. That kernel, if it gains clearly, is all that a plain kernel file keeps. */
static DeblurStatus add_turn(DeblurKernel **grid, Hypotheses *guesses, DeblurError *error)
{
    const Hypothesis *even = guesses->items;
    Hypothesis turn = {0};
    if (guesses->count && even->gain >= SETTLING_GAIN) {
        TRY(grid_set_main(grid, even->kernel, error));
        turn.lights_tried = even->lights_tried;
    }
    if (turn.lights_tried && even->light == IN_LIGHT) {
        Hypothesis twin = {.light = IN_LIGHT, .lights_tried = turn.lights_tried};
        TRY(psf_copy(*grid, &twin.kernel, error));
        hypotheses_add(guesses, twin);
    }
    turn.kernel = *grid;
    *grid = NULL;
    hypotheses_add(guesses, turn);
    return DEBLUR_OK;
}

static DeblurStatus search_for_shake(ShakeSearch *search, Hypotheses *guesses, DeblurError *error)
{
    TRY(pyramid_in_light(&search->pyramid, &search->analysis->shot, false, error));
    TRY(search_coarsely(search, guesses, error));
    TRY(search_for_turn(search, guesses->count ? guesses->items : NULL, &search->turn, error));
    if (guesses->count) {
        TRY(search_finely(search, guesses, error));
        TRY(search_in_light(search, guesses, error));
    }
    return search->turn ? add_turn(&search->turn, guesses, error) : DEBLUR_OK;
}

DeblurStatus propose_shake(const Analysis *analysis, Progress *progress, Hypotheses *guesses,
                           DeblurError *error)
{
    ShakeSearch search = {analysis, progress};
    const DeblurStatus status =
        analysis->may_be_shaken ? search_for_shake(&search, guesses, error) : DEBLUR_OK;
    pyramid_free(&search.pyramid);
    deblur_kernel_free(search.turn);
    if (status || !analysis->plan->start)
        return status;
    /* The caller's own guess may be better than what became of it. */
    Hypothesis given = {0};
    TRY(kernel_copy(analysis->plan->start, &given.kernel, error));
    hypotheses_add(guesses, given);
    return DEBLUR_OK;
}
