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

/* Those of sum |x * k - y|^2. Their matrix is Toeplitz, so a small FFT applies it. */
typedef struct NormalEquations {
    int width, height; /* of the kernel */
    double energy;     /* of x */
    double *target;
    Fft *fft;
    float *plane, *symbol, *spectrum;
} NormalEquations;

static ptrdiff_t at_lag(const Fft *fft, int x, int y)
{
    return at(wrap(x, fft->width), wrap(y, fft->height), fft->width);
}

/* Free `normal` after a failure too. */
static bool normal_equations_init(NormalEquations *normal, int width, int height, Correlations sums)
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
    fft_forward(fft, normal->plane, normal->symbol);
    for (int y = 0; y < height; y++)
        for (int x = 0; x < width; x++)
            normal->target[at(x, y, width)] = sums.cross[at_lag(sums.fft, x - width / 2, y - height / 2)];
    return true;
}

static void normal_equations_free(NormalEquations *normal)
{
    fft_free(normal->fft);
    free(normal->plane);
    free(normal->symbol);
    free(normal->target);
}

static void normal_equations_apply(const void *equations, double *out, const double *in)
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

static void fill_ridge(double *ridge, const DeblurKernel *kernel, double scale)
{
    const double usual = kernel_usual_weight(kernel), faintest = 0.05;
    for (int k = 0; k < (int)kernel_taps(kernel); k++)
        ridge[k] =
            scale / (kernel_smoothed_weight(kernel, k % kernel->width, k / kernel->width) / usual + faintest);
}

bool kernel_fit(DeblurKernel *kernel, Correlations sums, double sparsity)
{
    NormalEquations normal;
    double *ridge = allocate(kernel_taps(kernel), sizeof *ridge);
    bool sound = normal_equations_init(&normal, kernel->width, kernel->height, sums) && ridge;
    if (sound) {
        fill_ridge(ridge, kernel, sparsity * normal.energy);
        sound = minimise_nonnegative(&(Quadratic){kernel_taps(kernel), &normal, normal_equations_apply,
                                                  normal.energy, ridge, normal.target},
                                     kernel->weights, RESTARTS);
    }
    normal_equations_free(&normal);
    free(ridge);
    return sound;
}
