#include "blind/shake.h"

#include <stdlib.h>

#include "blind/kernel_shape.h"
#include "blur/kernel.h"
#include "core/numeric.h"
#include "core/threads.h"

/* Where a search begins: the picture's shorter side there, or the width of the guess. In pixels. */
static const int first_sides[] = {45, 64, 90, 200}, first_widths[] = {9, 15};

static const Effort coarse = {.widest = 48, .pixels = 100000, .rounds = 3};
static const Effort fine = {.widest = 180, .pixels = 500000, .rounds = 6};

static DeblurStatus follow(const Candidates *candidates, Candidate *candidate, Effort effort,
                           Progress *progress, DeblurError *error)
{
    TRY(track_follow(&candidate->track, &candidates->pyramid, effort, progress, error));
    TRY(track_kernel(&candidate->track, false, &candidate->kernel, error));
    return score_kernel(&candidates->scorer, candidate->kernel, 0, &candidate->score, error);
}

/* Runs some candidates side by side. */
static DeblurStatus follow_all(Candidates *candidates, int first, int count, Effort effort,
                               Progress *progress, DeblurError *error)
{
    const double share = (1 - progress->done) / 4; /* any stage may be the last */
#pragma omp parallel for schedule(dynamic) num_threads(min_int(team_size(), count))
    for (int k = 0; k < count; k++) {
        DeblurError failure;
        const bool failed =
            follow(candidates, &candidates->items[first + k], effort, progress, &failure) != DEBLUR_OK;
        progress_advance(progress, share / count, failed ? &failure : NULL);
    }
    TRY(progress_status(progress, error));
    candidates_sort(candidates);
    return DEBLUR_OK;
}

/* A double image with this offset, either way round. */
static DeblurStatus add_echo(Candidates *candidates, int right, int down, DeblurError *error)
{
    static const double shares[] = {0.3, 0.45, 0.55, 0.7};
    for (int k = 0; k < LENGTH(shares); k++) {
        Track echo = {0};
        const int width = 2 * abs(right) + 1, height = 2 * abs(down) + 1;
        TRY(kernel_allocate(width, height, &echo.kernel, error));
        echo.kernel->weights[at(width / 2, height / 2, width)] = shares[k];
        echo.kernel->weights[at(width / 2 + right, height / 2 + down, width)] = 1 - shares[k];
        Candidate *added = candidates_append(candidates, (Candidate){.track = echo});
        TRY(track_kernel(&echo, false, &added->kernel, error));
        TRY(score_kernel(&candidates->scorer, added->kernel, 0, &added->score, error));
    }
    return DEBLUR_OK;
}

DeblurStatus shake_add_spectral(Candidates *candidates, const SpectralFindings *spectrum, DeblurError *error)
{
    if (spectrum->count) {
        DeblurKernel *copy;
        TRY(kernel_copy(spectrum->fits->kernel, &copy, error));
        TRY(candidates_add(candidates, copy, spectrum->fits->evidence, error));
    }
    if (spectrum->echo_x != 0 || spectrum->echo_y != 0)
        TRY(add_echo(candidates, spectrum->echo_x, spectrum->echo_y, error));
    candidates_sort(candidates);
    return DEBLUR_OK;
}

/* A guess is right only in its broad shape, so it enters where it is a few pixels wide. */
DeblurStatus shake_search(Candidates *candidates, const DeblurKernel *guess, Progress *progress,
                          DeblurError *error)
{
    const Pyramid *pyramid = &candidates->pyramid;
    const int first = candidates->count,
              side = min_int(pyramid->levels->grey->width, pyramid->levels->grey->height);
    for (int k = 0; k < (guess ? LENGTH(first_widths) : LENGTH(first_sides)); k++) {
        Track *track = &candidates_append(candidates, (Candidate){0})->track;
        track->level = guess ? level_where(pyramid, kernel_extent(guess), first_widths[k])
                             : level_where(pyramid, side, first_sides[k]);
        TRY(guess ? kernel_shrink(guess, level_factor(track->level), &track->kernel, error)
                  : kernel_gaussian(5, 5, 0.6, &track->kernel, error));
    }
    return follow_all(candidates, first, candidates->count - first, coarse, progress, error);
}

DeblurStatus shake_refine(Candidates *candidates, Progress *progress, DeblurError *error)
{
    Candidate *best = candidates->items;
    while (!best->track.kernel || best->linear != candidates->linear)
        best++;
    deblur_kernel_free(best->kernel);
    best->kernel = NULL;
    return follow_all(candidates, (int)(best - candidates->items), 1, fine, progress, error);
}
