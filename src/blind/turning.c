#include "blind/turning.h"

#include <stdlib.h>

#include "blind/estimator.h"
#include "blind/joint.h"
#include "blind/kernel_shape.h"
#include "blind/poses.h"
#include "blur/kernel.h"
#include "core/memory.h"
#include "core/numeric.h"
#include "core/threads.h"

enum { PATCHES = 24, MOST_ALONG = 8, SMALLEST_PATCH = 32, FIRST_SIDE = 92, MOST_PIXELS = 420000 };
enum { CORNERS = 4, PAIRS_OF_CORNERS = 6 };
enum { ROOM_FOR_JOINT = 3 }; /* the patches find the path a little too short */

/* From the kernel that the poses give there. */
static DeblurStatus improve_patch(const Poses *poses, bool is_last, const View *view, int level,
                                  DeblurRegion core, LocalKernel *local, DeblurError *error)
{
    const int room_to_grow = 9, widest = 55, rounds = 2;
    local->place = offset_of_region(core, view->width, view->height);
    local->radius = hypot(core.width, core.height) / hypot(view->width, view->height) / sqrt(3);
    TRY(poses_project(poses, local->place, FAINTEST_IN_TURN, &local->kernel, error));
    TRY(kernel_zoom(&local->kernel, level_factor(poses->level - level), room_to_grow,
                    clamp_int(min_int(view->width, view->height) / 4, SMALLEST_FRAME, widest), error));
    View part;
    double energy = 0;
    const int margin = kernel_extent(local->kernel) / 4;
    DeblurStatus status =
        view_crop(view, region_intersect(region_grow(core, margin, margin), view->window), &part, error);
    if (!status)
        status = improve_kernel(local->kernel, &part, rounds, &energy, error);
    free(part.grey);
    TRY(status);
    /* A patch that says little gives a haze. But to favour thin kernels to the end would shorten the path. */
    local->weight = sqrt(sqrt(energy) / (is_last ? 1 : kernel_spread(local->kernel)));
    TRY(kernel_prune(local->kernel, FAINTEST_IN_TURN, error));
    return kernel_reframe(&local->kernel, 1, 0, widest, error);
}

static DeblurStatus improve_poses(Poses *poses, bool is_last, const View *view, int level, Progress *progress,
                                  DeblurError *error)
{
    /* A patch must be a few times as long as the path, which is about four of its deviations. */
    const double deviations_in_patch = 14,
                 deviation = poses_deviations(poses).shift * level_factor(poses->level - level),
                 side = fmax(sqrt((double)view->width * view->height / PATCHES),
                             fmax(deviations_in_patch * deviation, SMALLEST_PATCH));
    const int columns = clamp_int((int)lround(view->width / side), 2, MOST_ALONG),
              rows = clamp_int((int)lround(view->height / side), 2, MOST_ALONG);
    LocalKernel locals[MOST_ALONG * MOST_ALONG] = {0};
#pragma omp parallel for num_threads(team_size()) schedule(dynamic)
    for (int k = 0; k < columns * rows; k++) {
        const DeblurRegion core = {k % columns * view->width / columns, k / columns * view->height / rows,
                                   view->width / columns, view->height / rows};
        DeblurError failure;
        const bool failed =
            improve_patch(poses, is_last, view, level, core, &locals[k], &failure) != DEBLUR_OK;
        progress_advance(progress, 0, failed ? &failure : NULL);
    }
    DeblurStatus status = progress_status(progress, error);
    if (!status)
        status = poses_fit(poses, locals, columns * rows, is_last ? ROOM_FOR_JOINT : 0, error);
    poses->level = level;
    for (int k = 0; k < columns * rows; k++)
        deblur_kernel_free(locals[k].kernel);
    return status;
}

static DeblurStatus refine_at(Poses *poses, bool is_last, const Pyramid *pyramid, int level,
                              Progress *progress, DeblurError *error)
{
    View view;
    DeblurStatus status = pyramid_view(pyramid, level, (ViewSize){INFINITY}, &view, error);
    for (int fit = 0; !status && fit < (is_last ? 1 : 2); fit++)
        status = improve_poses(poses, is_last, &view, level, progress, error);
    if (!status && is_last)
        status = refine_jointly(poses, &view, progress, error);
    free(view.grey);
    progress_advance(progress, (1 - progress->done) / 32, NULL);
    return status;
}

static int last_level(const Pyramid *pyramid)
{
    return level_where(pyramid, sqrt((double)image_pixels(pyramid->levels->grey)), sqrt(MOST_PIXELS));
}

static DeblurStatus follow(Poses *poses, const Pyramid *pyramid, Progress *progress, DeblurKernel **grid,
                           DeblurError *error)
{
    const double widest_before_last = 8; /* as a deviation in pixels */
    const DeblurImage *frame = pyramid->levels->grey;
    int level = poses->level, last = last_level(pyramid);
    for (; level > last; level--) {
        TRY(refine_at(poses, false, pyramid, level, progress, error));
        const PoseDeviations seen = poses_deviations(poses);
        if (hypot(seen.shift, seen.roll) > widest_before_last)
            last = level - 1;
        if (level <= last + 2 && seen.roll * level_factor(level - last) < LEAST_ROLL)
            return DEBLUR_OK;
    }
    TRY(refine_at(poses, true, pyramid, level, progress, error));
    return poses_deviations(poses).roll < LEAST_ROLL
               ? DEBLUR_OK
               : poses_to_grid(poses, frame->width, frame->height, grid, error);
}

DeblurStatus find_turn(const Pyramid *pyramid, Progress *progress, DeblurKernel **grid, DeblurError *error)
{
    const int side = min_int(pyramid->levels->grey->width, pyramid->levels->grey->height);
    Poses poses = {1, 1, 1, level_where(pyramid, side, FIRST_SIDE), allocate(1, sizeof(float))};
    *grid = NULL;
    if (!poses.times)
        return FAIL_MEMORY(error);
    *poses.times = 1;
    const DeblurStatus status = follow(&poses, pyramid, progress, grid, error);
    free(poses.times);
    return status;
}

static DeblurStatus improve_at_corner(const Track *track, const Pyramid *pyramid, int level, int corner,
                                      DeblurKernel **kernel, DeblurError *error)
{
    const int room_to_grow = 7, rounds = 3, least_side = 112;
    const DeblurImage *grey = pyramid->levels[level].grey;
    const int width = 2 * grey->width / 5, height = 2 * grey->height / 5;
    const DeblurRegion part = {corner % 2 * (grey->width - width), corner / 2 * (grey->height - height),
                               width, height};
    TRY(kernel_copy(track->kernel, kernel, error));
    TRY(kernel_reframe(kernel, level_factor(track->level - level), room_to_grow,
                       max_int(min_int(width, height) / 2, SMALLEST_FRAME), error));
    View view;
    const ViewSize size = {square(fmax(least_side, 3 * kernel_extent(*kernel))), (*kernel)->width,
                           (*kernel)->height, part};
    DeblurStatus status = pyramid_view(pyramid, level, size, &view, error);
    if (!status)
        status = improve_kernel(*kernel, &view, rounds, &(double){0}, error);
    free(view.grey);
    TRY(status);
    TRY(kernel_prune(*kernel, FAINTEST_IN_TURN, error));
    /* The correlation is of broad shapes, and would call any two short paths alike. */
    const double length = sqrt(12 * kernel_moments(track->kernel).major) * level_factor(track->level - level),
                 least_length = 14;
    return kernel_zoom(kernel, clamp(least_length / length, 1, 2), 0, DEBLUR_MAX_KERNEL_SIDE, error);
}

DeblurStatus compare_corners(const Track *track, const Pyramid *pyramid, double *likeness, DeblurError *error)
{
    const int widest = 33;
    const int level =
        max_int(last_level(pyramid),
                level_where(pyramid, kernel_extent(track->kernel) * level_factor(track->level), widest));
    DeblurKernel *kernels[CORNERS] = {0};
    DeblurStatus status = DEBLUR_OK;
    for (int corner = 0; !status && corner < CORNERS; corner++)
        status = improve_at_corner(track, pyramid, level, corner, &kernels[corner], error);
    *likeness = 0;
    for (int first = 0; !status && first < CORNERS; first++)
        for (int second = 0; second < first; second++)
            *likeness += kernel_correlation(kernels[first], kernels[second]) / PAIRS_OF_CORNERS;
    for (int corner = 0; corner < CORNERS; corner++)
        deblur_kernel_free(kernels[corner]);
    return status;
}
