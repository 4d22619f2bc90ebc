/* Camera shake: free-form kernels from several starts. Each start fails on some pictures, so all stop at a
 * coarse scale, and the best goes on to the full size. */
#include "blur/kernel.h"
#include "core/numeric.h"
#include "core/threads.h"
#include "estimate/sources.h"
#include "estimate/thresholds.h"

/* Where a search begins: the picture's shorter side there, or the width of the user's guess. In pixels. */
static const int first_sides[] = {45, 64, 90, 200}, first_widths[] = {9, 15};

static const SearchBudget coarse = {.widest = 48, .pixels = 100000, .rounds = 3};
static const SearchBudget fine = {.widest = 180, .pixels = 500000, .rounds = 6};

/* A pyramid lasts for one search, since a trial needs its memory. */
typedef struct ShakeSearch {
    const Analysis *analysis;
    Progress *progress;
    bool linear;
    Pyramid pyramid;
} ShakeSearch;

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

static DeblurStatus follow(const ShakeSearch *search, SearchBudget budget, Hypothesis *shake,
                           DeblurError *error)
{
    TRY(track_follow(&shake->track, &search->pyramid, budget, search->progress, error));
    deblur_kernel_free(shake->kernel);
    TRY(track_kernel(&shake->track, &shake->kernel, error));
    return allows_family(search->analysis->plan, DEBLUR_DISK) ? recognise_defocus(&shake->kernel, error)
                                                              : DEBLUR_OK;
}

/* Side by side. Those that are then unlike move on to the other list. */
static DeblurStatus follow_all(const ShakeSearch *search, SearchBudget budget, Hypotheses *from,
                               Hypotheses *to, DeblurError *error)
{
    Progress *progress = search->progress;
    const double share = (1 - progress->done) / 16;
#pragma omp parallel for schedule(dynamic) num_threads(clamp_int(from->count, 1, team_size()))
    for (int k = 0; k < from->count; k++) {
        DeblurError failure;
        const bool failed = follow(search, budget, &from->items[k], &failure) != DEBLUR_OK;
        progress_advance(progress, share / from->count, failed ? &failure : NULL);
    }
    TRY(progress_status(progress, error));
    for (int k = 0; k < from->count; k++)
        hypotheses_add(to, from->items[k]);
    from->count = 0;
    return DEBLUR_OK;
}

/* From a point, or from a guess. That is right only in its broad shape, so it enters where it is a few pixels
 * wide. */
static DeblurStatus make_starts(const ShakeSearch *search, Hypotheses *starts, DeblurError *error)
{
    const Pyramid *pyramid = &search->pyramid;
    const DeblurKernel *guess = search->analysis->plan->start;
    const int side = min_int(pyramid->levels->grey->width, pyramid->levels->grey->height);
    for (int k = 0; k < (guess ? LENGTH(first_widths) : LENGTH(first_sides)); k++) {
        const int level = guess ? level_where(pyramid, kernel_extent(guess), first_widths[k])
                                : level_where(pyramid, side, first_sides[k]);
        if (k > 0 && level == starts->items[starts->count - 1].track.level)
            continue;
        Hypothesis *start = &starts->items[starts->count++];
        *start = (Hypothesis){.linear = search->linear, .track.level = level};
        TRY(guess ? kernel_shrink(guess, level_factor(level), &start->track.kernel, error)
                  : kernel_gaussian(5, 5, 0.6, &start->track.kernel, error));
    }
    return DEBLUR_OK;
}

/* Most starts agree by the level of the last, and then only one of them need go on. */
static DeblurStatus search_in(const Analysis *analysis, bool linear, Proposals *proposals, DeblurError *error)
{
    ShakeSearch search = {analysis, &proposals->progress, linear};
    Hypotheses starts = {0}, unlike = {0};
    SearchBudget first = coarse;
    DeblurStatus status = pyramid_in_light(&search.pyramid, &analysis->shot, linear, error);
    if (!status)
        status = make_starts(&search, &starts, error);
    if (!status) {
        first.finest = starts.items[starts.count - 1].track.level;
        status = follow_all(&search, first, &starts, first.finest ? &unlike : &proposals->hypotheses, error);
    }
    if (!status)
        status = follow_all(&search, coarse, &unlike, &proposals->hypotheses, error);
    hypotheses_free(&starts);
    hypotheses_free(&unlike);
    pyramid_free(&search.pyramid);
    return status;
}

/* A camera blurs the light, and an editor the file's samples. A kernel that was fitted to the one hides the
 * other, so each needs a search of its own. */
DeblurStatus propose_shakes(const Analysis *analysis, Proposals *proposals, DeblurError *error)
{
    if (!analysis->may_be_shaken)
        return DEBLUR_OK;
    if (analysis->may_be_linear && analysis->sharpness < SURE)
        TRY(search_in(analysis, true, proposals, error));
    return search_in(analysis, false, proposals, error);
}

/* In each light, the best coarse kernel goes on if it is near the best of all. */
DeblurStatus propose_refined(const Analysis *analysis, Proposals *proposals, DeblurError *error)
{
    Hypotheses *all = &proposals->hypotheses;
    const double needed = fmax(all->items->gain - WORTH_PURSUING, analysis->sharpness * SURE_GAIN);
    bool is_done[2] = {false};
    for (Hypothesis *own = all->items; own < all->items + all->count; own++) {
        if (!own->track.kernel || own->gain < needed || is_done[own->linear])
            continue;
        ShakeSearch search = {analysis, &proposals->progress, own->linear};
        DeblurStatus status = pyramid_in_light(&search.pyramid, &analysis->shot, own->linear, error);
        if (!status)
            status = follow(&search, fine, own, error);
        pyramid_free(&search.pyramid);
        TRY(status);
        own->stage = UNTRIED;
        is_done[own->linear] = true;
    }
    return DEBLUR_OK;
}
