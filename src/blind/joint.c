#include "blind/joint.h"

#include <stdlib.h>
#include <string.h>

#include "blind/kernel_step.h"
#include "blind/latent.h"
#include "blur/convolve.h"
#include "blur/kernel.h"
#include "blur/overlap.h"
#include "core/memory.h"
#include "core/threads.h"

enum { PATCHES_ALONG = 12, LEAST_SPACING = 24 };

typedef struct Worker {
    Unblurring filters;
    KernelStep step;
} Worker;

typedef struct Joint {
    Latent latent;
    Overlap patches;
    LocalKernel *locals;
    Worker *workers;
    int count, threads;
    float *residual; /* a plane, and then the edges and misses along each axis */
    Fft *fft;        /* of the kernels' metrics */
    float *metrics;
} Joint;

static bool joint_init(Joint *joint, const Poses *poses, const View *view)
{
    const int spacing = max_int(max_int(view->width, view->height) / PATCHES_ALONG, LEAST_SPACING);
    if (!latent_init(&joint->latent, view, max_int(spacing, poses->width), max_int(spacing, poses->height)))
        return false;
    const Fft *whole = joint->latent.filters.fft;
    joint->patches = (Overlap){whole->width, whole->height, max_int(whole->width / spacing, 2),
                               max_int(whole->height / spacing, 2)};
    joint->count = joint->patches.columns * joint->patches.rows;
    joint->locals = allocate((size_t)joint->count, sizeof *joint->locals);
    joint->workers = allocate((size_t)joint->threads, sizeof *joint->workers);
    joint->residual = fft_new_planes(whole, 5);
    joint->fft = fft_new(fft_good_size(poses->width + 8), fft_good_size(poses->height + 8), 1);
    joint->metrics = joint->fft ? fft_new_spectra(joint->fft, joint->count) : NULL;
    bool sound = joint->locals && joint->workers && joint->residual && joint->metrics;
    for (int k = 0; sound && k < joint->count; k++) {
        const WindowMiddle middle = overlap_middle(&joint->patches, k);
        joint->locals[k].place = offset_at(middle.x, middle.y, view->width, view->height);
    }
    for (Worker *own = joint->workers; sound && own < joint->workers + joint->threads; own++)
        sound =
            unblurring_init(&own->filters, overlap_fft_new(&joint->patches, poses->width, poses->height)) &&
            kernel_step_init(&own->step, own->filters.fft, poses->width, poses->height);
    return sound;
}

static void joint_free(Joint *joint)
{
    for (int k = 0; joint->locals && k < joint->count; k++)
        deblur_kernel_free(joint->locals[k].kernel);
    for (int k = 0; joint->workers && k < joint->threads; k++) {
        unblurring_free(&joint->workers[k].filters);
        kernel_step_free(&joint->workers[k].step);
    }
    latent_free(&joint->latent);
    fft_free(joint->fft);
    free(joint->locals);
    free(joint->workers);
    free(joint->residual);
    free(joint->metrics);
}

/* Without a residual, `sums` is one plane and gets the blurred picture. With it, they get the three views. */
static void filter_patches(const Joint *joint, const float *picture, const float *residual, float *sums)
{
    const size_t pixels = joint->latent.filters.fft->pixels;
    const int count = residual ? UNBLURRED_VIEWS : 1;
    memset(sums, 0, count * pixels * sizeof *sums);
#pragma omp parallel for num_threads(joint->threads) schedule(dynamic) ordered
    for (int k = 0; k < joint->count; k++) {
        const Unblurring *filters = &joint->workers[omp_get_thread_num()].filters;
        const Fft *fft = filters->fft;
        overlap_cut(&joint->patches, k, false, picture, fft, filters->views);
        unblurring_start(filters, joint->locals[k].kernel, filters->views, residual ? NULL : filters->views);
        if (residual) {
            overlap_cut(&joint->patches, k, false, residual, fft, filters->views);
            unblurring_finish(filters, kernel_spread(joint->locals[k].kernel), filters->views);
        }
#pragma omp ordered
        for (int view = 0; view < count; view++)
            overlap_add(&joint->patches, k, fft, filters->views + view * fft->pixels, sums + view * pixels);
    }
}

/* The power of the patch's edges, and a ridge. The network's own pattern lies at the highest frequencies. */
static void measure_metric(const Fft *fft, const KernelStep *step, float *metric)
{
    const double ridge = 0.15; /* of the mean */
    double mean = 0;
    for (int u = 0; u < fft->columns; u++)
        for (int v = 0; v < fft->height; v++) {
            const double across = fft_frequency(u, fft->width), down = fft_frequency(v, fft->height);
            const size_t nearest = fft_index(step->fft, (int)(across * step->fft->width),
                                             wrap((int)(down * step->fft->height), step->fft->height));
            mean += metric[fft_index(fft, u, v)] =
                (float)(step->edge_power[nearest] * square(cos(M_PI * across) * cos(M_PI * down)));
        }
    for (size_t k = 0; k < fft->size; k += 2)
        metric[k] += (float)(ridge * mean / fft->columns / fft->height);
}

/* The network's blend tends to haze and the bold step to a point, so each checks the other. */
static void step_patches(const Joint *joint)
{
    const Latent *latent = &joint->latent;
    const size_t pixels = latent->filters.fft->pixels;
    float *slopes = joint->residual + pixels;
    filter_patches(joint, latent->to_fit, NULL, joint->residual);
    for (size_t axis = 0; axis < 2; axis++)
        latent_slopes(latent, joint->residual, (int)axis, slopes + 2 * axis * pixels,
                      slopes + (2 * axis + 1) * pixels);
#pragma omp parallel for num_threads(joint->threads) schedule(dynamic)
    for (int k = 0; k < joint->count; k++) {
        const KernelStep *step = &joint->workers[omp_get_thread_num()].step;
        for (size_t axis = 0; axis < 2; axis++) {
            const float *edges = slopes + 2 * axis * pixels;
            overlap_cut(&joint->patches, k, true, edges, step->fft, step->edges);
            overlap_cut(&joint->patches, k, true, edges + pixels, step->fft, step->misses);
            kernel_step_gather(step, (int)axis);
        }
        memset(step->move, 0, step->fft->pixels * sizeof(float));
        kernel_step_take(step, 0.25F, joint->locals[k].kernel);
        measure_metric(joint->fft, step, joint->metrics + k * joint->fft->size);
    }
}

static DeblurStatus run_round(Joint *joint, Poses *poses, DeblurError *error)
{
    Latent *latent = &joint->latent;
    double spread = 0;
    for (LocalKernel *own = joint->locals; own < joint->locals + joint->count; own++) {
        deblur_kernel_free(own->kernel);
        TRY(poses_project(poses, own->place, 0, &own->kernel, error));
        spread += kernel_spread(own->kernel) / joint->count;
    }
    filter_patches(joint, latent->x, NULL, joint->residual);
    latent_residual(latent, spread, joint->residual);
    filter_patches(joint, latent->x, joint->residual, latent->filters.views);
    latent_look(latent, spread);
    step_patches(joint);
    return poses_refit(poses, joint->locals, joint->count, joint->fft, joint->metrics, error);
}

DeblurStatus refine_jointly(Poses *poses, const View *view, Progress *progress, DeblurError *error)
{
    const int rounds = 4;
    Joint joint = {.threads = team_size()};
    DeblurStatus status = joint_init(&joint, poses, view) ? DEBLUR_OK : FAIL_MEMORY(error);
    for (int round = 0; !status && round < rounds && poses_deviations(poses).roll >= LEAST_ROLL &&
                        progress_advance(progress, 0, NULL);
         round++)
        status = run_round(&joint, poses, error);
    joint_free(&joint);
    return status;
}
