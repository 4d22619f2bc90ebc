#include "estimate/propose/tracks.h"

#include "blur/kernel.h"
#include "core/numeric.h"
#include "core/threads.h"
#include "estimate/thresholds.h"
#include "estimate/trial.h"

/* Where a search begins: the picture's shorter side there, or the width of the user's guess. In pixels. */
static const int first_sides[] = {45, 64, 90, 200}, first_widths[] = {9, 15};

static const SearchBudget coarse = {.widest = 48};

/* The estimator finds a defocus too. Its exact shape holds at one depth only, and rings at the others. */
static DeblurStatus recognise_defocus(DeblurKernel **kernel, DeblurError *error)
{
    if (kernel_disk_likeness(*kernel) <= LIKE_A_FAMILY)
        return DEBLUR_OK;
    const double radius = hundredths(kernel_disk_radius(*kernel)), uncertainty = (*kernel)->uncertainty;
    deblur_kernel_free(*kernel);
    TRY(deblur_kernel_disk(radius, kernel, error));
    (*kernel)->uncertainty = uncertainty;
    return DEBLUR_OK;
}

DeblurStatus follow_track(const ShakeSearch *search, SearchBudget budget, Hypothesis *shake,
                          DeblurError *error)
{
    TRY(track_follow(&shake->track, &search->pyramid, budget, search->progress, error));
    DeblurKernel *kernel;
    TRY(track_kernel(&shake->track, &kernel, error));
    deblur_kernel_free(shake->kernel);
    shake->kernel = kernel;
    shake->stage = UNTRIED;
    return allows_family(search->analysis->plan, DEBLUR_DISK) ? recognise_defocus(&shake->kernel, error)
                                                              : DEBLUR_OK;
}

/* Side by side. */
static DeblurStatus follow_all(const ShakeSearch *search, SearchBudget budget, Hypotheses *tracks,
                               DeblurError *error)
{
    Progress *progress = search->progress;
    const double share = (1 - progress->done) / 32;
#pragma omp parallel for schedule(dynamic)                                                                   \
    num_threads(clamp_int(tracks->count, 1, team_size())) if (tracks->count > 1)
    for (int k = 0; k < tracks->count; k++) {
        DeblurError failure;
        const bool failed = follow_track(search, budget, &tracks->items[k], &failure) != DEBLUR_OK;
        progress_advance(progress, share / tracks->count, failed ? &failure : NULL);
    }
    TRY(progress_status(progress, error));
    Hypotheses unlike = {0};
    for (int k = 0; k < tracks->count; k++)
        hypotheses_add(&unlike, tracks->items[k]);
    *tracks = unlike;
    return DEBLUR_OK;
}

/* From a point, or from a guess. That is right only in its broad shape, so it enters where it is a few pixels
 * wide. */
static int level_of_start(const ShakeSearch *search, int index)
{
    const Pyramid *pyramid = &search->pyramid;
    const DeblurKernel *guess = search->analysis->plan->start;
    const int side = min_int(pyramid->levels->grey->width, pyramid->levels->grey->height);
    return guess ? level_where(pyramid, kernel_extent(guess),
                               first_widths[min_int(index, LENGTH(first_widths) - 1)])
                 : level_where(pyramid, side, first_sides[index]);
}

/* The tracks go down the levels together, and those that come to agree go on as one. */
DeblurStatus search_coarsely(const ShakeSearch *search, Hypotheses *tracks, DeblurError *error)
{
    const DeblurKernel *guess = search->analysis->plan->start;
    SearchBudget budget = coarse;
    for (budget.finest = level_of_start(search, 0); budget.finest >= 0; budget.finest--) {
        bool has_start = false;
        for (int k = 0; k < LENGTH(first_sides); k++)
            has_start |= level_of_start(search, k) == budget.finest;
        if (has_start) {
            Hypothesis *start = &tracks->items[tracks->count++];
            *start = (Hypothesis){.track.level = budget.finest};
            TRY(guess ? kernel_shrink(guess, level_factor(budget.finest), &start->track.kernel, error)
                      : kernel_gaussian(5, 5, 0.6, &start->track.kernel, error));
        }
        TRY(follow_all(search, budget, tracks, error));
    }
    return try_and_rank(search->analysis, search->progress, tracks, error);
}
