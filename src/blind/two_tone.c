#include "blind/two_tone.h"

#include <stdlib.h>
#include <string.h>

#include "blind/pyramid.h"
#include "blur/convolve.h"
#include "core/numeric.h"
#include "measure/grey.h"

enum { SIDE = 256, LARGEST_RADIUS = 24 };

typedef struct Workspace {
    Fft *fft;
    DeblurRegion window;
    float *shot, *plane;
    float *data, *roughness, *transfer, *spectrum;
    float noise_share;
} Workspace;

/* Half way between the means of the two tones. */
static float threshold_of(const Workspace *work)
{
    float threshold = -INFINITY;
    for (int round = 0; round < 5; round++) {
        double sums[2] = {0}, counts[2] = {0};
        for (int y = 0; y < work->window.height; y += 2)
            for (int x = 0; x < work->window.width; x += 2) {
                const float value = work->plane[at(x, y, work->fft->width)];
                sums[value > threshold] += value;
                counts[value > threshold]++;
            }
        threshold = (float)(counts[0] > 0 && counts[1] > 0 ? (sums[0] / counts[0] + sums[1] / counts[1]) / 2
                                                           : (sums[0] + sums[1]) / (counts[0] + counts[1]));
    }
    return threshold;
}

/* 1 - r^2 between the shot's differences and the plane's, which uneven lighting hardly affects. */
static double mismatch(const Workspace *work)
{
    const int step = 4, pitch = work->fft->width;
    double both = 0, shot = 1e-20, plane = 1e-20;
    for (int y = step; y < work->window.height - 2 * step; y++)
        for (ptrdiff_t k = at(step, y, pitch); k < at(work->window.width - 2 * step, y, pitch); k++) {
            const ptrdiff_t next = k + at(y % 2 ? step : 0, y % 2 ? 0 : step, pitch);
            const double a = work->shot[next] - work->shot[k], b = work->plane[next] - work->plane[k];
            both += a * b;
            shot += a * a;
            plane += b * b;
        }
    return 1 - square(both) / shot / plane;
}

/* Restores by Wiener's filter, cuts that to two tones, and blurs it again. */
static double unexplained_share(const Workspace *work, const DeblurKernel *kernel)
{
    Fft *fft = work->fft;
    transfer_function(fft, kernel, work->plane, work->transfer);
    wiener_filter(fft, memcpy(work->spectrum, work->roughness, fft->size * sizeof(float)), work->transfer,
                  work->noise_share);
    transfer_apply(fft, work->spectrum, work->spectrum, work->data, true);
    fft_inverse(fft, work->spectrum, work->plane);
    const float threshold = threshold_of(work);
    for (size_t k = 0; k < fft->pixels; k++)
        work->plane[k] = work->plane[k] > threshold;
    convolve_plane(fft, work->plane, work->transfer, work->plane, work->spectrum);
    return mismatch(work);
}

typedef struct Best {
    double radius, share;
} Best;

static DeblurStatus try_radii(const Workspace *work, double first, double ratio, int count, Best *best,
                              DeblurError *error)
{
    for (int term = 0; term < count; term++) {
        DeblurKernel *disk;
        const double radius = round(100 * first * pow(ratio, term)) / 100;
        TRY(deblur_kernel_disk(radius, &disk, error));
        const double share = unexplained_share(work, disk);
        *best = share < best->share ? (Best){radius, share} : *best;
        deblur_kernel_free(disk);
    }
    return DEBLUR_OK;
}

static DeblurStatus compare(const Workspace *work, const DeblurKernel *rival, double *radius,
                            DeblurError *error)
{
    const double smallest = 2, coarse = 1.07, fine = 1.008, most_unexplained = 0.1, clear_lead = 0.7;
    const double largest = fmin(LARGEST_RADIUS, min_int(work->window.width, work->window.height) / 10.0);
    Best best = {smallest, 1};
    TRY(try_radii(work, smallest, coarse, 1 + (int)(log(largest / smallest) / log(coarse)), &best, error));
    TRY(try_radii(work, best.radius / pow(fine, 5), fine, 11, &best, error));

    *radius =
        best.share < fmin(most_unexplained, clear_lead * unexplained_share(work, rival)) ? best.radius : 0;
    return DEBLUR_OK;
}

DeblurStatus two_tone_radius(const Observation *shot, const DeblurKernel *rival, double *radius,
                             DeblurError *error)
{
    const double usual_step = 0.1;
    Workspace work = {.noise_share = (float)(1e-3 + square(shot->noise.sigma / usual_step))};
    *radius = 0;
    if (!choose_windows(shot->image, shot->inner, SIDE, SIDE, true, &work.window, 1))
        return FAIL_MEMORY(error);
    work.fft = fft_new(fft_good_size(work.window.width + 2 * LARGEST_RADIUS),
                       fft_good_size(work.window.height + 2 * LARGEST_RADIUS), 1);
    work.shot = work.fft ? fft_new_planes(work.fft, 2) : NULL;
    work.data = work.fft ? fft_new_spectra(work.fft, 4) : NULL;
    DeblurStatus status = work.shot && work.data ? DEBLUR_OK : FAIL_MEMORY(error);
    if (!status) {
        work.plane = work.shot + work.fft->pixels;
        work.roughness = work.data + work.fft->size;
        work.transfer = work.data + 2 * work.fft->size;
        work.spectrum = work.data + 3 * work.fft->size;
        grey_read(shot->image, work.window, work.plane, work.window.width);
        view_to_plane(&(View){work.window.width, work.window.height, work.plane}, work.fft, work.shot);
        fft_forward(work.fft, work.shot, work.data);
        gradient_power(work.fft, work.roughness);
        status = compare(&work, rival, radius, error);
    }
    fft_free(work.fft);
    free(work.shot);
    free(work.data);
    return status;
}
