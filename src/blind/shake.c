#include "blind/shake.h"

#include <stdlib.h>

#include "blind/kernel_shape.h"
#include "blind/streaks.h"
#include "blur/kernel.h"
#include "core/numeric.h"
#include "core/threads.h"

/* A start is followed until its size is COARSE_SIZE pixels. A finalist is refined while it fits
 * LARGEST_REFINED. */
enum { COARSE_SIZE = 64, COARSE_PIXELS = 260000, LARGEST_REFINED = 180, SMALLEST_SIZE = 9 };

enum { MOST_REPEATS = 3 };

typedef struct Start {
    double size; /* of the shake that it expects, as a share of a sixth of the picture's side */
    Track track;
} Start;

static const Start starts[] = {
    {1.0, {SPARSE_EDGES}},
    {1.1, {.style = {.lambda = 0.04, .edges = 8, .faintest = 0.14, .bend_weight = 0.1}}},
    {0.9,
     {.style = {.lambda = 0.1, .edges = 12, .faintest = 0.09, .bend_weight = 0.1}, .hides_clipped = true}},
    {0.8, {.style = {.lambda = 0.008, .edges = 20, .faintest = 0.22, .bend_weight = 0.2}}}, /* text */
    {0.8,
     {.style = {.lambda = 0.03, .edges = 6, .faintest = 0.12, .bend_weight = 0.6}, .hides_clipped = true}},
    {0.7, {.style = {.lambda = 0.012, .edges = 8, .faintest = 0.14, .bend_weight = 0.1}}},
    {0.5,
     {.style = {.lambda = 0.04, .edges = 8, .faintest = 0.14, .bend_weight = 0.1}, .hides_clipped = true}},
    {0.28, {.style = {.lambda = 0.02, .edges = 12, .faintest = 0.12, .bend_weight = 0.2}}},
    {0.12, {.style = {.lambda = 0.02, .edges = 12, .faintest = 0.12, .bend_weight = 0.2}}},
    {0.05, {.style = {.lambda = 0.02, .edges = 12, .faintest = 0.12, .bend_weight = 0.2}}},
};

enum { USUAL_START = 1, FINER_START = 5 }; /* those of a probe */

/* These follow when no candidate is convincing. */
static const Start second_starts[] = {
    {1.4, {.style = {.lambda = 0.01, .edges = 6, .faintest = 0.1, .bend_weight = 0.1}}},
    {1.25, {.style = {.lambda = 0.2, .edges = 20, .faintest = 0.06, .bend_weight = 0}}},
    {1.0, {.style = {.lambda = 0.004, .edges = 10, .faintest = 0.1, .bend_weight = 1}}},
    {0.62, {.style = {.lambda = 0.1, .edges = 5, .faintest = 0.07, .bend_weight = 0.3}}},
};

/* How the best free-form candidates go on. */
typedef struct Refinement {
    int rank;
    EdgeMethod method;
    double lambda, edges;
    bool razor_sharp, anchored;
} Refinement;

static const Refinement finals[] = {{0, SPARSE_EDGES},
                                    {0, SALIENT_EDGES, .lambda = 0.005, .edges = 12},
                                    {0, SALIENT_EDGES, .lambda = 0.004, .edges = 20, .anchored = true},
                                    {1, SALIENT_EDGES, .lambda = 0.004, .edges = 20, .anchored = true}};
static const Refinement repeats[] = {
    {0, SPARSE_EDGES},
    {0, SALIENT_EDGES, .lambda = 0.003, .edges = 25, .razor_sharp = true, .anchored = true}};

typedef struct ShakeSearch {
    Candidates *candidates;
    Progress *progress;
    int first; /* of the candidates that wait to be run */
    int goals[MAX_CANDIDATES];
} ShakeSearch;

static DeblurStatus follow(ShakeSearch *search, int index, double pixels, DeblurError *error)
{
    Candidates *candidates = search->candidates;
    Candidate *candidate = &candidates->items[index];
    const int goal = search->goals[index];
    do {
        if (!progress_advance(search->progress, 0, NULL))
            return DEBLUR_OK;
        TRY(track_step(&candidate->track, &candidates->pyramid, goal, pixels, error));
    } while (candidate->track.level > goal);
    TRY(track_kernel(&candidate->track, false, &candidate->kernel, error));
    return score_kernel(&candidates->scorer, candidate->kernel, 0, &candidate->score, error);
}

/* Runs the waiting candidates side by side, for a share of the progress. */
static DeblurStatus run_stage(ShakeSearch *search, double pixels, double share, DeblurError *error)
{
    const int first = search->first, end = search->candidates->count;
#pragma omp parallel for schedule(dynamic) num_threads(team_size())
    for (int index = first; index < end; index++) {
        DeblurError failure;
        const bool failed = follow(search, index, pixels, &failure) != DEBLUR_OK;
        progress_advance(search->progress, share / (end - first), failed ? &failure : NULL);
    }
    search->first = end;
    TRY(progress_status(search->progress, error));
    candidates_sort(search->candidates);
    return DEBLUR_OK;
}

static Track *enter(ShakeSearch *search, Track track, int goal)
{
    Track *entered = &candidates_append(search->candidates, (Candidate){.track = track})->track;
    search->goals[search->candidates->count - 1] = goal;
    return entered;
}

/* Goes on from where `parent` is, with a kernel of its own. */
static DeblurStatus enter_copy(ShakeSearch *search, Track parent, int goal, DeblurError *error)
{
    const DeblurKernel *kernel = parent.kernel;
    parent.kernel = NULL;
    return kernel_copy(kernel, &enter(search, parent, goal)->kernel, error);
}

static DeblurStatus enter_starts(ShakeSearch *search, const Start *list, int count, DeblurError *error)
{
    const Pyramid *pyramid = &search->candidates->pyramid;
    const double largest = fmin(min_int(pyramid->levels->grey->width, pyramid->levels->grey->height) / 6.0,
                                DEBLUR_MAX_KERNEL_SIDE);
    const int whole =
        level_where(pyramid, sqrt((double)image_pixels(pyramid->levels->grey)), sqrt(COARSE_PIXELS));
    for (const Start *start = list; start < list + count; start++) {
        const double size = start->size * largest;
        const int own = level_where(pyramid, size, COARSE_SIZE);
        /* Seeing the whole picture is worth a coarser scale. */
        const int goal = max_int(own, min_int(whole, level_where(pyramid, size, COARSE_SIZE / 3.0)));
        if (size >= SMALLEST_SIZE || start->size >= 0.8)
            TRY(track_start(enter(search, start->track, goal), pyramid, size, error));
    }
    return DEBLUR_OK;
}

/* Scores a track's kernel as it is. The candidate takes it over. */
static DeblurStatus add_as_found(Candidates *candidates, Track track, DeblurError *error)
{
    track.refined = true;
    track.largest =
        fmin(1.4 * kernel_extent(track.kernel) * level_factor(track.level) + 8, DEBLUR_MAX_KERNEL_SIDE);
    Candidate *added = candidates_append(candidates, (Candidate){.track = track});
    TRY(track_kernel(&track, false, &added->kernel, error));
    return score_kernel(&candidates->scorer, added->kernel, 0, &added->score, error);
}

/* The streak is a candidate, and also a start. */
static DeblurStatus enter_streak(ShakeSearch *search, DeblurError *error)
{
    const double largest_side = 1300;
    Candidates *candidates = search->candidates;
    const Pyramid *pyramid = &candidates->pyramid;
    Track track = {.style = {.lambda = 0.01, .edges = 12, .faintest = 0.12, .bend_weight = 0.1},
                   .hides_clipped = true,
                   .level =
                       level_where(pyramid, sqrt((double)image_pixels(pyramid->levels->grey)), largest_side)};
    TRY(find_streak(&pyramid->levels[track.level], &track.kernel, error));
    if (!track.kernel)
        return DEBLUR_OK;
    TRY(add_as_found(candidates, track, error));
    return enter_copy(search, candidates->items[search->first++].track, track.level, error);
}

/* Several starts often find the same kernel, which counts once. */
static const Candidate *free_form_of_rank(const ShakeSearch *search, int rank)
{
    const double alike = 0.93;
    const Candidate *items = search->candidates->items;
    for (const Candidate *candidate = items; candidate < items + search->first; candidate++) {
        bool is_new = candidate->track.kernel;
        for (const Candidate *better = items; is_new && better < candidate; better++)
            is_new = !better->track.kernel || kernel_correlation(better->kernel, candidate->kernel) < alike;
        if (is_new && rank-- == 0)
            return candidate;
    }
    return NULL;
}

static DeblurStatus enter_refinements(ShakeSearch *search, const Refinement *refinements, int count,
                                      DeblurError *error)
{
    for (const Refinement *refinement = refinements; refinement < refinements + count; refinement++) {
        const Candidate *parent = free_form_of_rank(search, refinement->rank);
        if (!parent)
            continue;

        const int goal =
            level_where(&search->candidates->pyramid, kernel_extent(parent->kernel), LARGEST_REFINED);
        Track track = parent->track;
        track.method = refinement->method;
        track.style = (SalientStyle){refinement->lambda, refinement->edges,       .faintest = 0.12,
                                     .bend_weight = 0.1, refinement->razor_sharp, refinement->anchored};
        TRY(enter_copy(search, track, min_int(goal, track.level), error));
    }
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
        TRY(add_as_found(candidates, echo, error));
    }
    return DEBLUR_OK;
}

DeblurStatus shake_probe(Candidates *candidates, Progress *progress, DeblurError *error)
{
    ShakeSearch search = {candidates, progress, candidates->count};
    TRY(enter_starts(&search, &starts[USUAL_START], 1, error));
    TRY(enter_starts(&search, &starts[FINER_START], 1, error));
    return run_stage(&search, COARSE_PIXELS, 0, error);
}

DeblurStatus shake_search_coarsely(Candidates *candidates, const SpectralFindings *spectrum,
                                   Progress *progress, DeblurError *error)
{
    if (spectrum->count) {
        DeblurKernel *copy;
        TRY(kernel_copy(spectrum->fits->kernel, &copy, error));
        TRY(candidates_add(candidates, copy, spectrum->fits->evidence, error));
    }
    if (spectrum->echo_x != 0 || spectrum->echo_y != 0)
        TRY(add_echo(candidates, spectrum->echo_x, spectrum->echo_y, error));
    const double convincing = 4, coarse_share = 0.4; /* in the scorer's dB, and of the progress */
    ShakeSearch search = {candidates, progress, candidates->count};
    const double left = fmax(coarse_share - progress->done, 0);
    TRY(enter_streak(&search, error));
    TRY(enter_starts(&search, starts, LENGTH(starts), error));
    TRY(run_stage(&search, COARSE_PIXELS, 0.75 * left, error));
    if (candidates->items->score.gain < convincing) {
        TRY(enter_starts(&search, second_starts, LENGTH(second_starts), error));
        TRY(run_stage(&search, COARSE_PIXELS, 0.25 * left, error));
    }
    progress->done = coarse_share;
    return DEBLUR_OK;
}

DeblurStatus shake_refine(Candidates *candidates, Progress *progress, DeblurError *error)
{
    const double final_pixels = 5e5, repeat_pixels = 7e5;
    const double worth_repeating = 3, improvement = 0.4; /* in the scorer's dB */
    ShakeSearch search = {candidates, progress, candidates->count};
    TRY(enter_refinements(&search, finals, LENGTH(finals), error));
    TRY(run_stage(&search, final_pixels, 0.25, error));
    /* A large shake that was found late goes on improving. */
    for (int round = 0; round < MOST_REPEATS; round++) {
        const double before = candidates->items->score.gain;
        TRY(enter_refinements(&search, repeats, LENGTH(repeats), error));
        TRY(run_stage(&search, repeat_pixels, 0.15 / MOST_REPEATS, error));
        if (candidates->items->score.gain < fmax(before + improvement, worth_repeating))
            break;
    }
    return DEBLUR_OK;
}
