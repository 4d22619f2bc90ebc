#include "blind/turning.h"

#include <stdlib.h>

#include "blind/kernel_shape.h"
#include "blind/path_fit.h"
#include "blind/path_spectrum.h"
#include "blind/track.h"
#include "blur/kernel.h"
#include "core/memory.h"
#include "core/numeric.h"
#include "core/random.h"
#include "core/threads.h"

enum {
    PATCHES = 35,
    MOST_PATCHES = 48,
    SMALLEST_PATCH = 44,
    FIRST_SIZE = 9,
    LARGEST_SIZE = 56,
    MOST_PIXELS = 420000
};

/* The path's degree rises by one with each level. */
typedef struct Attempt {
    int first_degree, last_degree;
    double stiffness;
} Attempt;

static const Attempt attempts[TURNING_ATTEMPTS] = {{1, 6, 2e-3}, {3, PATH_DEGREE, 2e-4}};

typedef struct Turning {
    const Attempt *attempt;
    CameraPath path;
    PathPatch patches[MOST_PATCHES];
    SalientEdges *edges[MOST_PATCHES];
    int count;
    int levels_done;
    double largest; /* reach of a kernel at this level */
    SalientStyle style;
    Random random;
} Turning;

static DeblurStatus add_patch(Turning *turning, const View *view, DeblurRegion core, DeblurError *error)
{
    const int index = turning->count++, room_to_grow = 5;
    PathPatch *patch = &turning->patches[index];
    double across, down;
    patch->lever = lever_at(core.x + core.width / 2.0, core.y + core.height / 2.0, view->width, view->height);
    path_reach(&turning->path, patch->lever, &across, &down);
    const int half_x = (int)across + (across < turning->largest ? room_to_grow : 2),
              half_y = (int)down + (down < turning->largest ? room_to_grow : 2);
    TRY(kernel_allocate(2 * half_x + 1, 2 * half_y + 1, &patch->kernel, error));
    View part;
    TRY(view_crop(
        view,
        region_intersect(region_grow(core, half_x / 2 + 2, half_y / 2 + 2),
                         region_grow(view->window, -1 - view->width / 100, -1 - view->height / 100)),
        &part, error));
    turning->edges[index] = salient_edges_new(&part, patch->kernel, &turning->style);
    patch->slopes = allocate(kernel_taps(patch->kernel), (PATH_TERMS + 2) * sizeof(double));
    free(part.grey);
    return turning->edges[index] && patch->slopes ? DEBLUR_OK : FAIL_MEMORY(error);
}

static DeblurStatus cut_into_patches(Turning *turning, const View *view, DeblurError *error)
{
    const double side = fmax(sqrt((double)view->width * view->height / PATCHES), SMALLEST_PATCH);
    const int columns = clamp_int((int)lround(view->width / side), 2, 8),
              rows = clamp_int((int)lround(view->height / side), 2, MOST_PATCHES / columns);
    for (int k = 0; k < columns * rows; k++)
        TRY(add_patch(turning, view,
                      (DeblurRegion){k % columns * view->width / columns, k / columns * view->height / rows,
                                     view->width / columns, view->height / rows},
                      error));
    return DEBLUR_OK;
}

static void free_patches(Turning *turning)
{
    for (int k = 0; k < turning->count; k++) {
        salient_edges_free(turning->edges[k]);
        turning->edges[k] = NULL;
        deblur_kernel_free(turning->patches[k].kernel);
        free(turning->patches[k].slopes);
        normal_equations_free(&turning->patches[k].normal);
        turning->patches[k] = (PathPatch){0};
    }
    turning->count = 0;
}

static bool find_edges(Turning *turning, int index)
{
    PathPatch *patch = &turning->patches[index];
    path_draw(&turning->path, patch->lever, patch->kernel, NULL, 0);
    kernel_normalise(patch->kernel);
    normal_equations_free(&patch->normal);
    return normal_equations_init(
        &patch->normal, patch->kernel->width, patch->kernel->height,
        salient_edges_correlate(turning->edges[index], patch->kernel, &turning->style), 0.0);
}

/* While the kernels are small, other paths are tried on the same edges. */
static void fit_path(Turning *turning, int round)
{
    const Attempt *attempt = turning->attempt;
    const PathPrior prior = {min_int(attempt->first_degree + turning->levels_done, attempt->last_degree),
                             attempt->stiffness};
    const int rivals = turning->levels_done < 4 && round % 2 == 0 ? 8 : 0;
    double best = path_fit(&turning->path, turning->patches, turning->count, prior, 2);
    for (int rival = 0; rival < rivals; rival++) {
        CameraPath path = rival % 2 ? turning->path : (CameraPath){{0}};
        for (int k = 0; k < 2 * POSE_AXES; k++)
            path.terms[k] += (k < POSE_AXES ? 1.6 : 0.8) * random_normal(&turning->random);
        const double merit = path_fit(&path, turning->patches, turning->count, prior, 4);
        if (merit > best) {
            best = merit;
            turning->path = path;
        }
    }
}

static DeblurStatus refine_at(Turning *turning, const Pyramid *pyramid, int level, DeblurError *error)
{
    const int rounds = 6;
    View view;
    DeblurStatus status = pyramid_view(pyramid, level, (ViewSize){INFINITY}, true, &view, error);
    if (!status)
        status = cut_into_patches(turning, &view, error);
    free(view.grey);
    for (int round = 0; !status && round < rounds; round++) {
        bool sound = true;
#pragma omp parallel for num_threads(team_size()) schedule(dynamic) reduction(&& : sound)
        for (int k = 0; k < turning->count; k++)
            sound = find_edges(turning, k) && sound;
        if (sound)
            fit_path(turning, round);
        status = sound ? DEBLUR_OK : FAIL_MEMORY(error);
        turning->style.lambda /= 1.05;
    }
    free_patches(turning);
    turning->levels_done++;
    return status;
}

static void zoom_path(CameraPath *path, double zoom)
{
    for (int k = 0; k < PATH_TERMS; k++)
        path->terms[k] *= zoom;
}

/* At the finest level from the path's own where the patches are wide enough. */
DeblurStatus turn_correct(Turn *turn, const Pyramid *pyramid, DeblurError *error)
{
    /* Edges never make a roll much too long, so under this share the spectra have gone astray. */
    const double least_share = 0.85;
    const int own_level = turn->level;
    CameraPath *path = &turn->path;
    const CameraPath start = *path;
    double reach = 0, across, down;
    for (int corner = 0; corner < 4; corner++) {
        path_reach(path, (Lever){corner % 2 ? 0.6 : -0.6, corner / 2 ? 0.6 : -0.6}, &across, &down);
        reach = fmax(reach, fmax(across, down));
    }
    const int level =
        max_int(own_level, level_where(pyramid, reach * level_factor(own_level), LARGEST_SPECTRAL_REACH));
    View view;
    DeblurStatus status = pyramid_view(pyramid, level, (ViewSize){INFINITY}, true, &view, error);
    zoom_path(path, 1 / level_factor(level - own_level));
    if (!status && !path_fit_to_spectra(path, &view))
        status = FAIL_MEMORY(error);
    zoom_path(path, level_factor(level - own_level));
    if (path_roll(path) < least_share * path_roll(&start))
        *path = start;
    free(view.grey);
    return status;
}

static DeblurStatus render_kernel(const void *context, Lever place, DeblurKernel **kernel, DeblurError *error)
{
    const CameraPath *path = context;
    double across, down;
    path_reach(path, place, &across, &down);
    TRY(kernel_allocate(fmin(2 * ceil(across) + 3, DEBLUR_MAX_KERNEL_SIDE),
                        fmin(2 * ceil(down) + 3, DEBLUR_MAX_KERNEL_SIDE), kernel, error));
    path_draw(path, place, *kernel, NULL, 0);
    kernel_normalise(*kernel);
    return DEBLUR_OK;
}

DeblurStatus turn_to_grid(const Turn *turn, const Pyramid *pyramid, DeblurKernel **kernel, DeblurError *error)
{
    const DeblurImage *frame = pyramid->levels->grey;
    CameraPath path = turn->path;
    zoom_path(&path, level_factor(turn->level));
    return grid_of_shakes(frame->width, frame->height, path_roll(&turn->path), render_kernel, &path, kernel,
                          error);
}

DeblurStatus find_turn(const Pyramid *pyramid, const DeblurKernel *start, int attempt, Progress *progress,
                       Turn *turn, DeblurError *error)
{
    const double progress_share = (1 - progress->done) / 3;
    const double least_roll = 0.7; /* in a level's pixels, at the corners */
    const DeblurImage *frame = pyramid->levels->grey;
    const double side = min_int(frame->width, frame->height),
                 size = clamp(5 * sqrt(kernel_moments(start).major), side / 14, side / 6);
    const int first = level_where(pyramid, size, FIRST_SIZE);
    const int last =
        min_int(first, max_int(level_where(pyramid, size, LARGEST_SIZE),
                               level_where(pyramid, sqrt((double)image_pixels(frame)), sqrt(MOST_PIXELS))));
    Turning turning = {&attempts[attempt], .style = {.lambda = 0.03, .edges = 3, .bend_weight = 0.6},
                       .random = random_stream(1, 0)};
    turn->found = false;
    for (int level = first; level >= last; level--) {
        if (!progress_advance(progress, progress_share / (first - last + 1), NULL))
            return progress_status(progress, error);
        zoom_path(&turning.path, M_SQRT2);
        turning.largest = 0.7 * size / level_factor(level);
        TRY(refine_at(&turning, pyramid, level, error));

        if (level <= last + 2 && path_roll(&turning.path) < least_roll * level_factor(last + 2 - level))
            return DEBLUR_OK;
    }
    *turn = (Turn){true, turning.path, last};
    return DEBLUR_OK;
}
