#include "blind/kernel_fit.h"

#include <stdlib.h>
#include <string.h>

#include "blind/kernel_shape.h"
#include "blur/convolve.h"
#include "blur/kernel.h"
#include "core/memory.h"
#include "core/numeric.h"
#include "optimise/nonnegative.h"

enum { RESTARTS = 3 };

static ptrdiff_t at_lag(const Fft *fft, int x, int y)
{
    return at(wrap(x, fft->width), wrap(y, fft->height), fft->width);
}

bool normal_equations_init(NormalEquations *normal, int width, int height, Correlations sums,
                           double smoothness)
{
    Fft *fft = fft_new(fft_good_size(2 * width), fft_good_size(2 * height), 1);
    *normal = (NormalEquations){width,
                                height,
                                sums.self[0],
                                allocate((size_t)at(0, height, width), sizeof(double)),
                                fft,
                                fft ? fft_new_planes(fft, 1) : NULL,
                                fft ? fft_new_spectra(fft, 2) : NULL};
    if (!normal->target || !normal->plane || !normal->symbol)
        return false;
    normal->spectrum = normal->symbol + fft->size;
    for (int y = 1 - height; y < height; y++)
        for (int x = 1 - width; x < width; x++)
            normal->plane[at_lag(fft, x, y)] = sums.self[at_lag(sums.fft, x, y)];
    const float stiffness = (float)(smoothness * normal->energy);
    for (int step = -1; step <= 1; step += 2) {
        normal->plane[0] += 2 * stiffness;
        normal->plane[at_lag(fft, step, 0)] -= stiffness;
        normal->plane[at_lag(fft, 0, step)] -= stiffness;
    }
    fft_forward(fft, normal->plane, normal->symbol);
    for (int y = 0; y < height; y++)
        for (int x = 0; x < width; x++)
            normal->target[at(x, y, width)] = sums.cross[at_lag(sums.fft, x - width / 2, y - height / 2)];
    return true;
}

void normal_equations_free(NormalEquations *normal)
{
    fft_free(normal->fft);
    free(normal->plane);
    free(normal->symbol);
    free(normal->target);
    *normal = (NormalEquations){0};
}

void normal_equations_apply(const void *equations, double *out, const double *in)
{
    const NormalEquations *normal = equations;
    Fft *fft = normal->fft;
    memset(normal->plane, 0, fft->pixels * sizeof(float));
    for (int y = 0; y < normal->height; y++)
        for (int x = 0; x < normal->width; x++)
            normal->plane[at(x, y, fft->width)] = (float)in[at(x, y, normal->width)];
    convolve_plane(fft, normal->plane, normal->symbol, normal->plane, normal->spectrum);
    for (int y = 0; y < normal->height; y++)
        for (int x = 0; x < normal->width; x++)
            out[at(x, y, normal->width)] = normal->plane[at(x, y, fft->width)];
}

double normal_equations_gain(const NormalEquations *normal, const double *weights, double *work)
{
    const size_t taps = (size_t)at(0, normal->height, normal->width);
    normal_equations_apply(normal, work, weights);
    return dot_product(normal->target, weights, taps) / (dot_product(work, weights, taps) + 1e-30);
}

/* Adds weight |G (k - gain anchor)|^2, where G is a Gaussian low pass. */
static void hold_to_anchor(const NormalEquations *normal, const DeblurKernel *anchor, double *work)
{
    const double weight = 6 * normal->energy, sigma = 2,
                 gain = normal_equations_gain(normal, anchor->weights, work);
    for (size_t k = 0; k < kernel_taps(anchor); k++)
        normal->target[k] -= gain * work[k];
    gradient_power(normal->fft, normal->spectrum);
    for (size_t k = 0; k < normal->fft->size; k += 2)
        normal->symbol[k] += (float)(weight * exp(-square(sigma) * normal->spectrum[k]));
    normal_equations_apply(normal, work, anchor->weights);
    for (size_t k = 0; k < kernel_taps(anchor); k++)
        normal->target[k] += gain * work[k];
}

static void fill_ridge(double *ridge, const DeblurKernel *kernel, double scale)
{
    const double usual = kernel_usual_weight(kernel), faintest = 0.05;
    for (int k = 0; k < (int)kernel_taps(kernel); k++)
        ridge[k] =
            scale / (kernel_smoothed_weight(kernel, k % kernel->width, k / kernel->width) / usual + faintest);
}

bool kernel_fit(DeblurKernel *kernel, Correlations sums, KernelPrior prior)
{
    NormalEquations normal;
    double *ridge = allocate(kernel_taps(kernel), sizeof *ridge);
    bool sound =
        normal_equations_init(&normal, kernel->width, kernel->height, sums, prior.smoothness) && ridge;
    if (sound) {
        if (prior.anchor)
            hold_to_anchor(&normal, prior.anchor, ridge);
        fill_ridge(ridge, kernel, prior.sparsity * normal.energy);
        sound = minimise_nonnegative(&(Quadratic){kernel_taps(kernel), &normal, normal_equations_apply,
                                                  normal.energy, ridge, normal.target},
                                     kernel->weights, RESTARTS);
    }
    normal_equations_free(&normal);
    free(ridge);
    return sound;
}
