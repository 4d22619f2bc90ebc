#include "blind/poses.h"

#include <stdlib.h>
#include <string.h>

#include "blind/kernel_shape.h"
#include "blur/kernel.h"
#include "core/memory.h"
#include "core/numeric.h"
#include "core/simd.h"
#include "likelihood/richardson_lucy.h"

/* Adds a share of a plane to another of its size, moved by any fraction of a pixel. */
VECTORISED static void add_moved(const Poses *poses, float *to, const float *from, Lever move, double share)
{
    for (int corner = 0; corner < 4; corner++) {
        const int right = (int)floor(move.x) + corner % 2, down = (int)floor(move.y) + corner / 2;
        const float weight = (float)(share * (1 - fabs(move.x - right)) * (1 - fabs(move.y - down)));
        const int first = max_int(right, 0), end = poses->width + min_int(right, 0);
        for (int y = max_int(down, 0); y < poses->height + min_int(down, 0); y++)
#pragma omp simd
            for (int x = first; x < end; x++)
                to[at(x, y, poses->width)] += weight * from[at(x - right, y - down, poses->width)];
    }
}

static size_t slice_size(const Poses *poses)
{
    return (size_t)at(0, poses->height, poses->width);
}

/* Three places stand for a part of the frame. */
enum { PLACES = 3 };

static Lever move_of(const Poses *poses, int roll, const LocalKernel *part, int place, Lever centroid)
{
    const int angle = roll - poses->rolls / 2;
    const double heading = 2 * M_PI * place / PLACES;
    return (Lever){centroid.x + angle * (part->place.y + part->radius * sin(heading)),
                   centroid.y - angle * (part->place.x + part->radius * cos(heading))};
}

static void project(const Poses *poses, const float *times, const LocalKernel *part, Lever centroid,
                    float *plane)
{
    memset(plane, 0, slice_size(poses) * sizeof *plane);
    for (int roll = 0; roll < poses->rolls; roll++)
        for (int place = 0; place < PLACES; place++)
            add_moved(poses, plane, times + roll * slice_size(poses),
                      move_of(poses, roll, part, place, centroid), 1.0 / PLACES);
}

typedef struct Tomography {
    const Poses *poses;
    const LocalKernel *locals;
    int count;
    double weights;
    float *plane;
} Tomography;

/* A kernel has no fixed centre, but its centroid is that of the mean pose. */
static void project_ratios_back(const void *context, const float *times, float *factors)
{
    const Tomography *fit = context;
    const Poses *poses = fit->poses;
    const float faint = 0.01F / (float)slice_size(poses);
    memset(factors, 0, poses->rolls * slice_size(poses) * sizeof *factors);
    for (const LocalKernel *own = fit->locals; own < fit->locals + fit->count; own++) {
        const int left = (poses->width - own->kernel->width) / 2,
                  top = (poses->height - own->kernel->height) / 2;
        const KernelMoments moments = kernel_moments(own->kernel);
        const Lever centroid = {moments.x - (own->kernel->width - 1) / 2.0,
                                moments.y - (own->kernel->height - 1) / 2.0};
        project(poses, times, own, centroid, fit->plane);
        for (int k = 0; k < (int)slice_size(poses); k++)
            fit->plane[k] =
                (float)kernel_weight(own->kernel, k % poses->width - left, k / poses->width - top) /
                (fit->plane[k] + faint);
        for (int k = 0; k < poses->rolls * PLACES; k++) {
            const Lever move = move_of(poses, k / PLACES, own, k % PLACES, centroid);
            add_moved(poses, factors + k / PLACES * slice_size(poses), fit->plane, (Lever){-move.x, -move.y},
                      own->weight / fit->weights / PLACES);
        }
    }
}

DeblurStatus poses_fit(Poses *poses, const LocalKernel *locals, int count, DeblurError *error)
{
    const int iterations = 30;
    Tomography fit = {poses, locals, count};
    free(poses->times);
    *poses = (Poses){0};
    for (const LocalKernel *own = locals; own < locals + count; own++) {
        poses->width = max_int(poses->width, own->kernel->width + 2);
        poses->height = max_int(poses->height, own->kernel->height + 2);
        fit.weights += own->weight;
    }
    poses->rolls = 2 * max_int(poses->width, poses->height) / 3 | 1;
    const size_t size = poses->rolls * slice_size(poses);
    poses->times = allocate(4 * size, sizeof(float));
    if (!poses->times)
        return FAIL_MEMORY(error);
    for (size_t k = 0; k < size; k++)
        poses->times[k] = 1 / (float)size;
    fit.plane = poses->times + 3 * size;
    richardson_lucy_run(&(LucyIteration){&fit, project_ratios_back, 1, 1e-12F, size, poses->times + size,
                                         poses->times + 2 * size},
                        iterations, poses->times);
    return DEBLUR_OK;
}

DeblurStatus poses_project(const Poses *poses, Lever place, DeblurKernel **kernel, DeblurError *error)
{
    const double faintest = 0.04, smallest_island = 0.005;
    TRY(kernel_allocate(poses->width, poses->height, kernel, error));
    float *plane = allocate(slice_size(poses), sizeof *plane);
    if (!plane)
        return FAIL_MEMORY(error);
    project(poses, poses->times, &(LocalKernel){place}, (Lever){0}, plane);
    for (size_t k = 0; k < slice_size(poses); k++)
        (*kernel)->weights[k] = plane[k];
    free(plane);
    return kernel_prune(*kernel, faintest, smallest_island, error);
}

double poses_roll(const Poses *poses)
{
    double variance = 0;
    for (int roll = 0; roll < poses->rolls; roll++)
        for (size_t k = 0; k < slice_size(poses); k++)
            variance += poses->times[roll * slice_size(poses) + k] * square(roll - (poses->rolls - 1) / 2.0);
    return sqrt(variance);
}
