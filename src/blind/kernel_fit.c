#include "blind/kernel_fit.h"

#include <stdlib.h>
#include <string.h>

#include "blind/kernel_shape.h"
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
    double *ridge, *scaling; /* by weight: a penalty, and the inverse of the diagonal */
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
            out[at(x, y, normal->width)] =
                normal->plane[at(x, y, fft->width)] +
                normal->ridge[at(x, y, normal->width)] * in[at(x, y, normal->width)];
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
        active[k] = weights[k] > 0 || target[k] > product[k] ? normal->scaling[k] : 0;
        residual[k] = target[k] - product[k];
        direction[k] = active[k] * residual[k];
    }
    double energy = dot(residual, direction, taps);
    for (int step = 0; step < STEPS_PER_RESTART; step++) {
        apply(normal, product, direction);
        const double curvature = dot(direction, product, taps), previous_energy = energy;
        if (!(curvature > 0))
            break;
        for (size_t k = 0; k < taps; k++) {
            weights[k] += energy / curvature * direction[k];
            residual[k] -= energy / curvature * product[k];
            product[k] = active[k] * residual[k];
        }
        energy = dot(residual, product, taps);
        for (size_t k = 0; k < taps; k++)
            direction[k] = product[k] + energy / previous_energy * direction[k];
    }
    for (size_t k = 0; k < taps; k++)
        weights[k] = fmax(weights[k], 0);
}

static void fill_ridge(const Normal *normal, const DeblurKernel *kernel, double energy, double sparsity)
{
    const double usual = kernel_usual_weight(kernel), faintest = .05;
    for (int k = 0; k < (int)kernel_taps(kernel); k++) {
        const double nearby = kernel_smoothed_weight(kernel, k % kernel->width, k / kernel->width);
        normal->ridge[k] = energy * sparsity / (nearby / usual + faintest);
        normal->scaling[k] = 1 / (energy + normal->ridge[k] + 1e-30);
    }
}

bool kernel_fit(DeblurKernel *kernel, const Fft *fft, const float *self, const float *cross,
                KernelPrior prior, int steps)
{
    const int width = kernel->width, height = kernel->height;
    Normal normal = {fft_new(fft_good_size(2 * width), fft_good_size(2 * height), 1), .width = width,
                     .height = height};
    normal.plane = normal.fft ? fft_new_planes(normal.fft, 1) : NULL;
    normal.symbol = normal.fft ? fft_new_spectra(normal.fft, 2) : NULL;
    double *target = allocate(kernel_taps(kernel), 7 * sizeof(double));
    const bool ready = normal.plane && normal.symbol && target;
    if (ready) {
        normal.spectrum = normal.symbol + normal.fft->size;
        for (int y = 1 - height; y < height; y++)
            for (int x = 1 - width; x < width; x++)
                normal.plane[at(wrap(x, normal.fft->width), wrap(y, normal.fft->height), normal.fft->width)] =
                    at_lag(fft, self, x, y);
        const float stiffness = (float)prior.smoothness * self[0];
        for (int k = 0; k < 4; k++) {
            normal.plane[0] += stiffness;
            normal.plane[at(wrap(k < 2 ? 2 * k - 1 : 0, normal.fft->width),
                            wrap(k < 2 ? 0 : 2 * k - 5, normal.fft->height), normal.fft->width)] -= stiffness;
        }
        fft_forward(normal.fft, normal.plane, normal.symbol);
        normal.ridge = target + 5 * kernel_taps(kernel);
        normal.scaling = target + 6 * kernel_taps(kernel);
        fill_ridge(&normal, kernel, self[0], prior.sparsity);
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
