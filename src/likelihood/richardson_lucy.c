#include "likelihood/richardson_lucy.h"

#include <stdlib.h>
#include <string.h>

#include "blur/convolve.h"
#include "core/numeric.h"

static const float least_light = 1e-3F; /* a product would never leave zero */

bool richardson_lucy_init(RichardsonLucy *work, const Scene *scene, DeblurRegion window, Fft *fft)
{
    *work = (RichardsonLucy){.fft = fft,
                             .count = scene->count,
                             .spectrum = fft_new_spectra(fft, 3 + scene->count),
                             .plane = fft_new_planes(fft, 3 + scene->count)};
    if (!work->spectrum || !work->plane)
        return false;
    work->sum = work->spectrum + fft->size;
    work->transfers = work->spectrum + 3 * fft->size;
    work->previous = work->plane + fft->pixels;
    work->ahead = work->plane + 2 * fft->pixels;
    work->data = work->plane + 3 * fft->pixels;
    for (int i = 0; i < scene->count; i++) {
        work->samples[i] = samples_of(&scene->shots[i], window, scene->periodic);
        samples_transfer(&work->samples[i], fft, work->plane, work->transfers + i * fft->size);
    }
    work->varying = scene->shots->kernel->grid
                        ? varying_blur_new(scene->shots->kernel, samples_place(work->samples, fft))
                        : NULL;
    return work->varying || !scene->shots->kernel->grid;
}

void richardson_lucy_free(RichardsonLucy *work)
{
    free(work->spectrum);
    free(work->plane);
    varying_blur_free(work->varying);
}

VECTORISED static void divide_into_data(float *prediction, const float *data, const float *background,
                                        float bound, float pedestal, size_t count)
{
#pragma omp simd
    for (size_t k = 0; k < count; k++) {
        const float sample = data[k] + (background ? pedestal - background[k] : 0),
                    predicted = prediction[k] + pedestal, least = pedestal > 0 ? pedestal / 8 : least_light;
        const float ratio = (sample < least ? least : sample) / (predicted < least ? least : predicted);
        prediction[k] = data[k] < bound || ratio > 1 ? ratio : 1;
    }
}

void richardson_lucy_ratio(float *prediction, const float *data, float bound, size_t count)
{
    divide_into_data(prediction, data, NULL, bound, 0, count);
}

/* Nesterov's extrapolation, which may at most halve a sample. */
VECTORISED static void look_ahead(const LucyIteration *iteration, const float *z, float momentum)
{
    float *ahead = iteration->ahead, *previous = iteration->previous;
#pragma omp simd
    for (size_t k = 0; k < iteration->pixels; k++) {
        const float moved = z[k] + momentum * (z[k] - previous[k]);
        ahead[k] = moved > z[k] / 2 ? moved : z[k] / 2;
        previous[k] = z[k];
    }
}

VECTORISED static void scale_by_ratio(float *z, const float *ahead, float share, float least, size_t count)
{
#pragma omp simd
    for (size_t k = 0; k < count; k++) {
        const float product = ahead[k] * z[k] * share;
        z[k] = product > least ? product : least;
    }
}

void richardson_lucy_run(const LucyIteration *iteration, int count, float *z)
{
    for (int n = 0; n < count; n++) {
        look_ahead(iteration, z, (float)max_int(n - 1, 0) / (float)(n + 2));
        iteration->project_ratios_back(iteration->context, iteration->ahead, z);
        scale_by_ratio(z, iteration->ahead, 1 / (float)iteration->shots, iteration->least, iteration->pixels);
    }
}

/* Demosaicing and JPEG pull many clipped samples well below white. */
float lowest_clipped(const RichardsonLucy *work, int shot)
{
    const DeblurImage *image = work->samples[shot].shot->image;
    const float share = image->channels > 1 || image->metadata->quantisation.known ? 0.7F : 1;
    return share * work->samples[shot].clip_level;
}

static void project_ratios_back(const void *context, const float *ahead, float *z)
{
    const RichardsonLucy *work = context;
    Fft *fft = work->fft;
    float *term = work->sum + fft->size;
    fft_forward(fft, ahead, work->spectrum);
    for (int i = 0; i < work->count; i++) {
        const float *transfer = work->transfers + i * fft->size;
        transfer_apply(fft, term, transfer, work->spectrum, false);
        fft_inverse(fft, term, work->plane);
        divide_into_data(work->plane, work->data + i * fft->pixels, work->background, lowest_clipped(work, i),
                         work->pedestal, fft->pixels);
        fft_forward(fft, work->plane, term);
        transfer_apply(fft, i ? term : work->sum, transfer, term, true);
        for (size_t k = 0; i && k < fft->size; k++)
            work->sum[k] += term[k];
    }
    fft_inverse(fft, work->sum, z);
}

void richardson_lucy_blur(const RichardsonLucy *work, float *plane, bool adjoint)
{
    Fft *fft = work->fft;
    if (work->varying) {
        memcpy(work->spectrum, plane, fft->pixels * sizeof(float));
        (adjoint ? varying_blur_adjoint : varying_blur_apply)(work->varying, plane, work->spectrum);
        return;
    }
    fft_forward(fft, plane, work->spectrum);
    transfer_apply(fft, work->spectrum, work->transfers, work->spectrum, adjoint);
    fft_inverse(fft, work->spectrum, plane);
}

/* The columns of a varying A need not sum to 1, so only the ratio's difference from 1 goes back. */
static void project_varying_ratios_back(const void *context, const float *ahead, float *z)
{
    const RichardsonLucy *work = context;
    const size_t pixels = work->fft->pixels;
    varying_blur_apply(work->varying, work->plane, ahead);
    divide_into_data(work->plane, work->data, work->background, lowest_clipped(work, 0), work->pedestal,
                     pixels);
    for (size_t k = 0; k < pixels; k++)
        work->plane[k] -= 1;
    varying_blur_adjoint(work->varying, z, work->plane);
    for (size_t k = 0; k < pixels; k++)
        z[k] += 1;
}

void richardson_lucy_start(const RichardsonLucy *work, int channel, float *start, float *z)
{
    const size_t pixels = work->fft->pixels;
    for (int i = 0; i < work->count; i++)
        samples_read(&work->samples[i], work->fft, channel, work->data + i * pixels);
    bridge_gaps(work->fft, memcpy(start, work->data, pixels * sizeof(float)));
    for (size_t k = 0; k < pixels; k++)
        z[k] = fmaxf(start[k], least_light);
}

void richardson_lucy_iterate(const RichardsonLucy *work, int iterations, float *z)
{
    richardson_lucy_run(&(LucyIteration){work,
                                         work->varying ? project_varying_ratios_back : project_ratios_back,
                                         work->count, work->pedestal > 0 ? 0 : least_light, work->fft->pixels,
                                         work->previous, work->ahead},
                        iterations, z);
}
