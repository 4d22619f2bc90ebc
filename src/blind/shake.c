#include "blind/shake.h"

#include <stdlib.h>

#include "blind/kernel_shape.h"
#include "blur/kernel.h"
#include "core/numeric.h"
#include "core/threads.h"

/* A start is followed until its size is COARSE_SIZE pixels. A finalist is refined while it fits
 * LARGEST_REFINED. */
enum {
    COARSE_SIZE = 64,
    COARSE_PIXELS = 260000,
    LARGEST_REFINED = 180,
    REFINED_PIXELS = 600000,
    SMALLEST_SIZE = 9
};

enum { MOST_REPEATS = 3 };

typedef enum StyleId { BOLD, BROAD, USUAL, FINE, CURVED, BOLDEST, SHAPES, TEXT, TEXTURE, FINAL } StyleId;

/* Which edges a start trusts. No one style finds every shake. */
static const SalientStyle styles[] = {
    [BOLD] = {.lambda = 0.1, .edges = 12, .faintest = 0.09, .bend_weight = 0.1},
    [BROAD] = {.lambda = 0.04, .edges = 8, .faintest = 0.14, .bend_weight = 0.1},
    [USUAL] = {.lambda = 0.02, .edges = 12, .faintest = 0.12, .bend_weight = 0.2},
    [FINE] = {.lambda = 0.012, .edges = 8, .faintest = 0.14, .bend_weight = 0.1},
    [CURVED] = {.lambda = 0.03, .edges = 6, .faintest = 0.12, .bend_weight = 0.6},
    [BOLDEST] = {.lambda = 0.2, .edges = 20, .faintest = 0.06},
    [SHAPES] = {.lambda = 0.1, .edges = 5, .faintest = 0.07, .bend_weight = 0.3},
    [TEXT] = {.lambda = 0.008, .edges = 20, .faintest = 0.22, .bend_weight = 0.2},
    [TEXTURE] = {.lambda = 0.004, .edges = 10, .faintest = 0.1, .bend_weight = 1},
    [FINAL] = {.lambda = 0.004, .edges = 20, .faintest = 0.12, .bend_weight = 0.1}};

typedef struct Start {
    ShakeRound round;
    double size; /* of the shake that it expects, as a share of a sixth of the picture's side */
    EdgeMethod method;
    StyleId style;
    bool hides_clipped;
} Start;

static const Start starts[] = {
    {SHAKE_PROBE, 1.1, SALIENT_EDGES, BROAD},
    {SHAKE_PROBE, 0.28, SALIENT_EDGES, USUAL},
    {SHAKE_SECOND, 0.8, SALIENT_EDGES, TEXT},
    {SHAKE_SECOND, 0.5, SALIENT_EDGES, BROAD, .hides_clipped = true},
    {SHAKE_USUAL, 1, SPARSE_EDGES},
    {SHAKE_USUAL, 0.9, SALIENT_EDGES, BOLD, .hides_clipped = true},
    {SHAKE_USUAL, 0.8, SALIENT_EDGES, CURVED, .hides_clipped = true},
    {SHAKE_USUAL, 0.7, SALIENT_EDGES, FINE},
    {SHAKE_USUAL, 0.12, SALIENT_EDGES, USUAL},
    {SHAKE_USUAL, 0.05, SALIENT_EDGES, USUAL},
    {SHAKE_STUBBORN, 1.4, SALIENT_EDGES, FINE},
    {SHAKE_STUBBORN, 1.25, SALIENT_EDGES, BOLDEST},
    {SHAKE_STUBBORN, 1, SALIENT_EDGES, TEXTURE},
    {SHAKE_STUBBORN, 0.62, SALIENT_EDGES, SHAPES},
};

/* How the best free-form candidate goes on. */
typedef struct Refinement {
    EdgeMethod method;
    bool anchored, razor_sharp;
} Refinement;

static const Refinement finals[] = {{SPARSE_EDGES}, {SALIENT_EDGES}, {SALIENT_EDGES, .anchored = true}};
static const Refinement repeats[] = {{SPARSE_EDGES}, {SALIENT_EDGES, .anchored = true, .razor_sharp = true}};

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

/* Runs the waiting candidates side by side. */
static DeblurStatus run_stage(ShakeSearch *search, double pixels, DeblurError *error)
{
    const double share = 0.15 * (1 - search->progress->done); /* any stage may be the last */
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

static DeblurStatus enter_start(ShakeSearch *search, const Start *start, DeblurError *error)
{
    const Pyramid *pyramid = &search->candidates->pyramid;
    const DeblurImage *grey = pyramid->levels->grey;
    const double size = start->size * fmin(min_int(grey->width, grey->height) / 6.0, DEBLUR_MAX_KERNEL_SIDE);
    const int whole = level_where(pyramid, sqrt((double)image_pixels(grey)), sqrt(COARSE_PIXELS));
    /* Seeing the whole picture is worth a coarser scale. */
    const int goal = max_int(level_where(pyramid, size, COARSE_SIZE),
                             min_int(whole, level_where(pyramid, 3 * size, COARSE_SIZE)));
    const Track track = {start->method, styles[start->style], start->hides_clipped};
    return size >= SMALLEST_SIZE || start->size >= 1
               ? track_start(enter(search, track, goal), pyramid, size, error)
               : DEBLUR_OK;
}

/* For a track whose kernel was not found by following it. */
static Track as_found(Track track)
{
    track.refined = true;
    track.largest =
        fmin(1.4 * kernel_extent(track.kernel) * level_factor(track.level) + 8, DEBLUR_MAX_KERNEL_SIDE);
    return track;
}

static DeblurStatus enter_refinements(ShakeSearch *search, const Refinement *refinements, int count,
                                      DeblurError *error)
{
    const Candidate *parent = search->candidates->items, *end = parent + search->first;
    while (parent < end && !parent->track.kernel)
        parent++;
    for (const Refinement *own = refinements; parent < end && own < refinements + count; own++) {
        const int goal =
            level_where(&search->candidates->pyramid, kernel_extent(parent->kernel), LARGEST_REFINED);
        Track track = parent->track;
        track.method = own->method;
        track.style = styles[FINAL];
        track.style.anchored = own->anchored;
        track.style.razor_sharp = own->razor_sharp;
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
        Candidate *added = candidates_append(candidates, (Candidate){.track = as_found(echo)});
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

DeblurStatus shake_search(Candidates *candidates, ShakeRound round, Progress *progress, DeblurError *error)
{
    ShakeSearch search = {candidates, progress, candidates->count};
    for (const Start *start = starts; start < starts + LENGTH(starts); start++)
        if (start->round == round)
            TRY(enter_start(&search, start, error));
    return run_stage(&search, COARSE_PIXELS, error);
}

/* A guess is right only in its broad shape, so it enters where it is a few pixels wide. */
DeblurStatus shake_search_from(Candidates *candidates, const DeblurKernel *guess, Progress *progress,
                               DeblurError *error)
{
    const Pyramid *pyramid = &candidates->pyramid;
    const int goal = level_where(pyramid, kernel_extent(guess), COARSE_SIZE);
    ShakeSearch search = {candidates, progress, candidates->count};
    for (StyleId style = BOLD; style <= CURVED; style++) {
        Track track = {.style = styles[style],
                       .hides_clipped = true,
                       .level = level_where(pyramid, kernel_extent(guess), SMALLEST_SIZE + 3 * style)};
        TRY(kernel_shrink(guess, level_factor(track.level), &track.kernel, error));
        enter(&search, as_found(track), goal);
    }
    return run_stage(&search, COARSE_PIXELS, error);
}

DeblurStatus shake_refine(Candidates *candidates, Progress *progress, DeblurError *error)
{
    const double worth_repeating = 3, improvement = 0.4; /* in the scorer's dB */
    ShakeSearch search = {candidates, progress, candidates->count};
    /* A large shake that was found late goes on improving. */
    for (int round = 0; round <= MOST_REPEATS; round++) {
        const double before = candidates->items->score.gain;
        TRY(round ? enter_refinements(&search, repeats, LENGTH(repeats), error)
                  : enter_refinements(&search, finals, LENGTH(finals), error));
        TRY(run_stage(&search, REFINED_PIXELS, error));
        if (candidates->items->score.gain < fmax(before + improvement, worth_repeating))
            break;
    }
    return DEBLUR_OK;
}
