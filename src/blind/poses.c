#include "blind/poses.h"

#include <stdlib.h>
#include <string.h>

#include "blind/kernel_shape.h"
#include "blind/track.h"
#include "blur/convolve.h"
#include "blur/grid.h"
#include "blur/kernel.h"
#include "core/memory.h"
#include "core/numeric.h"
#include "core/simd.h"
#include "optimise/multiplicative.h"
#include "optimise/simplex.h"

/* Adds a share of a plane to another of its size, moved by any fraction of a pixel. */
VECTORISED static void add_moved(const Poses *poses, float *to, const float *from, Offset move, float share)
{
    const int right = (int)floor(move.x), down = (int)floor(move.y), width = poses->width;
    const float across = (float)(move.x - right), lower = share * (float)(move.y - down),
                upper = share - lower;
    const int first = max_int(right + 1, 0), end = width + min_int(right, 0);
    for (int y = max_int(down + 1, 0); y < poses->height + min_int(down, 0); y++) {
        const ptrdiff_t row = at(-right, y - down, width);
#pragma omp simd
        for (int x = first; x < end; x++)
            to[at(x, y, width)] += (1 - across) * (upper * from[row + x] + lower * from[row + x - width]) +
                                   across * (upper * from[row + x - 1] + lower * from[row + x - 1 - width]);
    }
}

static size_t slice_size(const Poses *poses)
{
    return (size_t)at(0, poses->height, poses->width);
}

/* Adds the times to a part's kernel, or by the transpose that kernel to the times. Three places stand for the
 * part. */
static void project(const Poses *poses, const LocalKernel *part, bool transposed, float *to,
                    const float *from, double share)
{
    const int places = part->radius > 0 ? 3 : 1;
    for (int place = 0; place < places; place++) {
        const double heading = 2 * M_PI * place / places;
        const Offset offset = {part->place.x + part->radius * cos(heading),
                               part->place.y + part->radius * sin(heading)};
        for (int roll = 0; roll < poses->rolls; roll++) {
            const int angle = transposed ? poses->rolls / 2 - roll : roll - poses->rolls / 2;
            const size_t slice = roll * slice_size(poses);
            add_moved(poses, transposed ? to + slice : to, transposed ? from : from + slice,
                      (Offset){angle * offset.y, -angle * offset.x}, (float)share / (float)places);
        }
    }
}

typedef struct Tomography {
    const Poses *poses;
    const LocalKernel *locals;
    int count;
    double weights;
    float *plane;
} Tomography;

static void project_ratios_back(const void *context, const float *times, float *factors)
{
    const Tomography *fit = context;
    const Poses *poses = fit->poses;
    const float faint = 0.01F / (float)slice_size(poses);
    memset(factors, 0, poses->rolls * slice_size(poses) * sizeof *factors);
    for (const LocalKernel *own = fit->locals; own < fit->locals + fit->count; own++) {
        const int left = (poses->width - own->kernel->width) / 2,
                  top = (poses->height - own->kernel->height) / 2;
        memset(fit->plane, 0, slice_size(poses) * sizeof *fit->plane);
        project(poses, own, false, fit->plane, times, 1);
        for (int y = 0; y < poses->height; y++)
            for (int x = 0; x < poses->width; x++)
                fit->plane[at(x, y, poses->width)] = (float)kernel_weight(own->kernel, x - left, y - top) /
                                                     (fit->plane[at(x, y, poses->width)] + faint);
        project(poses, own, true, factors, fit->plane, own->weight / fit->weights);
    }
}

DeblurStatus poses_fit(Poses *poses, const LocalKernel *locals, int count, int room, DeblurError *error)
{
    const int iterations = 40;
    Tomography fit = {poses, locals, count};
    free(poses->times);
    *poses = (Poses){.level = poses->level};
    for (const LocalKernel *own = locals; own < locals + count; own++) {
        poses->width = max_int(poses->width, own->kernel->width + 2 + 2 * room);
        poses->height = max_int(poses->height, own->kernel->height + 2 + 2 * room);
        fit.weights += own->weight;
    }
    poses->rolls = (2 * max_int(poses->width, poses->height) / 3 + 2 * room) | 1;
    const size_t size = poses->rolls * slice_size(poses);
    poses->times = allocate(4 * size, sizeof(float));
    if (!poses->times)
        return FAIL_MEMORY(error);
    for (size_t k = 0; k < size; k++)
        poses->times[k] = 1 / (float)size;
    fit.plane = poses->times + 3 * size;
    const MultiplicativeUpdate richardson_lucy = {&fit, project_ratios_back, size, 1e-12F,
                                                  poses->times + size};
    multiplicative_iterate(&richardson_lucy, iterations, poses->times);
    return DEBLUR_OK;
}

typedef struct Refit {
    Tomography seen;
    Fft *fft;
    const float *metrics;
    float *plane, *spectrum;
} Refit;

/* The sum of P_p^T M_p k_p, where k_p projects the times, or without them is the kernel that was seen. */
static void weigh_and_project_back(const void *context, const float *times, float *sum)
{
    const Refit *fit = context;
    const Poses *poses = fit->seen.poses;
    float *kernel = fit->seen.plane;
    const size_t row = (size_t)poses->width * sizeof(float);
    memset(sum, 0, poses->rolls * slice_size(poses) * sizeof *sum);
    for (int index = 0; index < fit->seen.count; index++) {
        const LocalKernel *own = &fit->seen.locals[index];
        for (size_t k = 0; k < slice_size(poses); k++)
            kernel[k] = times ? 0 : (float)own->kernel->weights[k];
        if (times)
            project(poses, own, false, kernel, times, 1);
        memset(fit->plane, 0, fit->fft->pixels * sizeof(float));
        for (int y = 0; y < poses->height; y++)
            memcpy(fit->plane + at(0, y, fit->fft->width), kernel + at(0, y, poses->width), row);
        convolve_plane(fit->fft, fit->plane, fit->metrics + index * fit->fft->size, fit->plane,
                       fit->spectrum);
        for (int y = 0; y < poses->height; y++)
            memcpy(kernel + at(0, y, poses->width), fit->plane + at(0, y, fit->fft->width), row);
        project(poses, own, true, sum, kernel, 1);
    }
}

/* A haze has many faint poses. `faintest` is a share of the time that the camera's usual pose has. */
static void drop_faint(Poses *poses, size_t size, double faintest)
{
    double usual = 0, kept = 0;
    for (size_t k = 0; k < size; k++)
        usual += square(poses->times[k]);
    for (size_t k = 0; k < size; k++)
        kept += poses->times[k] = poses->times[k] > faintest * usual ? poses->times[k] : 0;
    for (size_t k = 0; k < size; k++)
        poses->times[k] /= (float)kept;
}

DeblurStatus poses_refit(Poses *poses, const LocalKernel *locals, int count, Fft *fft, const float *metrics,
                         DeblurError *error)
{
    const int steps = 30;
    const double faintest = 0.05;
    const ptrdiff_t slice = (ptrdiff_t)slice_size(poses), size = poses->rolls * slice;
    float *b = allocate((size_t)(size + slice), sizeof *b);
    bool *is_free = allocate((size_t)size, sizeof *is_free);
    const Refit fit = {{poses, locals, count, .plane = b ? b + size : NULL},
                       fft,
                       metrics,
                       fft_new_planes(fft, 1),
                       fft_new_spectra(fft, 1)};
    bool sound = b && is_free && fit.plane && fit.spectrum;
    if (sound) {
        drop_faint(poses, (size_t)size, faintest);
        for (ptrdiff_t k = 0; k < size; k++)
            for (int way = 0; poses->times[k] > 0 && way < 27; way++)
                is_free[clamp_int(
                    (int)(k + (way / 9 - 1) * slice + at(way % 3 - 1, way / 3 % 3 - 1, poses->width)), 0,
                    (int)size - 1)] = true;
        weigh_and_project_back(&fit, NULL, b);
        sound = minimise_on_simplex(&(SimplexProblem){&fit, weigh_and_project_back, b, is_free, (size_t)size},
                                    steps, poses->times);
        drop_faint(poses, (size_t)size, faintest);
    }
    free(b);
    free(is_free);
    free(fit.plane);
    free(fit.spectrum);
    return sound ? DEBLUR_OK : FAIL_MEMORY(error);
}

DeblurStatus poses_project(const Poses *poses, Offset place, double faintest, DeblurKernel **kernel,
                           DeblurError *error)
{
    TRY(kernel_allocate(poses->width, poses->height, kernel, error));
    float *plane = allocate(slice_size(poses), sizeof *plane);
    if (!plane)
        return FAIL_MEMORY(error);
    project(poses, &(LocalKernel){place}, false, plane, poses->times, 1);
    for (size_t k = 0; k < slice_size(poses); k++)
        (*kernel)->weights[k] = plane[k];
    free(plane);
    return kernel_prune(*kernel, faintest, error);
}

PoseDeviations poses_deviations(const Poses *poses)
{
    const int middle_x = poses->width / 2, middle_y = poses->height / 2, upright = poses->rolls / 2;
    double shift = 0, roll = 0;
    for (int slice = 0; slice < poses->rolls; slice++)
        for (int y = 0; y < poses->height; y++)
            for (int x = 0; x < poses->width; x++) {
                const double time = poses->times[at(x, slice * poses->height + y, poses->width)];
                shift += time * (square(x - middle_x) + square(y - middle_y));
                roll += time * square(slice - upright);
            }
    return (PoseDeviations){sqrt(shift), sqrt(roll)};
}

typedef struct Rendering {
    const Poses *poses;
    int width, height, columns, rows;
} Rendering;

static DeblurStatus render_kernel(const void *context, int index, DeblurKernel **kernel, DeblurError *error)
{
    const Rendering *how = context;
    const FramePoint point = grid_point(how->columns, how->rows, index);
    TRY(poses_project(how->poses,
                      offset_at(point.x * how->width, point.y * how->height, how->width, how->height),
                      FAINTEST_IN_TURN, kernel, error));
    return kernel_to_full_scale(kernel, how->poses->level, error);
}

DeblurStatus poses_to_grid(const Poses *poses, int width, int height, DeblurKernel **grid, DeblurError *error)
{
    const double cell = max_int(width, height) / clamp(3 * poses_deviations(poses).roll, 3, 12);
    const Rendering how = {poses, width, height, 1 + (int)ceil(width / cell), 1 + (int)ceil(height / cell)};
    return grid_make(how.columns, how.rows, render_kernel, &how, grid, error);
}
