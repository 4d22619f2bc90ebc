#include "blind/kernel_fit.h"

#include <stdlib.h>
#include <string.h>

#include "blur/convolve.h"
#include "blur/kernel.h"
#include "core/memory.h"
#include "core/numeric.h"

enum { STEPS_PER_RESTART = 5 };

/* The normal matrix is Toeplitz, so a small FFT applies it. */
typedef struct Normal {
    Fft *fft;
    float *plane, *symbol, *spectrum;
    int width, height;
} Normal;

static void apply(const Normal *normal, double *out, const double *in)
{
    Fft *fft = normal->fft;
    memset(normal->plane, 0, fft->pixels * sizeof(float));
    for (int y = 0; y < normal->height; y++)
        for (int x = 0; x < normal->width; x++)
            normal->plane[at(x, y, fft->width)] = (float)in[at(x, y, normal->width)];
    fft_forward(fft, normal->plane, normal->spectrum);
    transfer_apply(fft, normal->spectrum, normal->symbol, normal->spectrum, false);
    fft_inverse(fft, normal->spectrum, normal->plane);
    for (int y = 0; y < normal->height; y++)
        for (int x = 0; x < normal->width; x++)
            out[at(x, y, normal->width)] = normal->plane[at(x, y, fft->width)];
}

static float at_lag(const Fft *fft, const float *correlation, int x, int y)
{
    return correlation[at(wrap(x, fft->width), wrap(y, fft->height), fft->width)];
}

static double dot(const double *a, const double *b, size_t count)
{
    double sum = 0;
    for (size_t k = 0; k < count; k++)
        sum += a[k] * b[k];
    return sum;
}

/* Conjugate gradients on the weights that are positive or want to be. */
static void descend(const Normal *normal, double *weights, const double *target, double *work)
{
    const size_t taps = (size_t)normal->width * (size_t)normal->height;
    double *residual = work, *direction = work + taps, *product = work + 2 * taps, *active = work + 3 * taps;
    apply(normal, product, weights);
    for (size_t k = 0; k < taps; k++) {
        active[k] = weights[k] > 0 || target[k] > product[k];
        direction[k] = residual[k] = active[k] * (target[k] - product[k]);
    }
    double energy = dot(residual, residual, taps);
    for (int step = 0; step < STEPS_PER_RESTART; step++) {
        apply(normal, product, direction);
        const double curvature = dot(direction, product, taps), previous_energy = energy;
        if (!(curvature > 0))
            break;
        for (size_t k = 0; k < taps; k++) {
            weights[k] += energy / curvature * direction[k];
            residual[k] -= energy / curvature * product[k] * active[k];
        }
        energy = dot(residual, residual, taps);
        for (size_t k = 0; k < taps; k++)
            direction[k] = residual[k] + energy / previous_energy * direction[k];
    }
    for (size_t k = 0; k < taps; k++)
        weights[k] = fmax(weights[k], 0);
}

bool kernel_fit(DeblurKernel *kernel, const Fft *fft, const float *self, const float *cross, int steps)
{
    const int width = kernel->width, height = kernel->height;
    Normal normal = {fft_new(fft_good_size(2 * width), fft_good_size(2 * height), 1), .width = width,
                     .height = height};
    normal.plane = normal.fft ? fft_new_planes(normal.fft, 1) : NULL;
    normal.symbol = normal.fft ? fft_new_spectra(normal.fft, 2) : NULL;
    double *target = allocate(kernel_taps(kernel), 5 * sizeof(double));
    const bool ready = normal.plane && normal.symbol && target;
    if (ready) {
        normal.spectrum = normal.symbol + normal.fft->size;
        for (int y = 1 - height; y < height; y++)
            for (int x = 1 - width; x < width; x++)
                normal.plane[at(wrap(x, normal.fft->width), wrap(y, normal.fft->height), normal.fft->width)] =
                    at_lag(fft, self, x, y);
        fft_forward(normal.fft, normal.plane, normal.symbol);
        for (int y = 0; y < height; y++)
            for (int x = 0; x < width; x++)
                target[at(x, y, width)] = at_lag(fft, cross, x - width / 2, y - height / 2);
        for (int done = 0; done < steps; done += STEPS_PER_RESTART + 1)
            descend(&normal, kernel->weights, target, target + kernel_taps(kernel));
    }
    fft_free(normal.fft);
    free(normal.plane);
    free(normal.symbol);
    free(target);
    return ready;
}
