#include "blind/smear.h"

#include <stdlib.h>

#include "blur/convolve.h"
#include "core/memory.h"
#include "core/numeric.h"
#include "image/filters.h"

/* The derivatives are x, y, xx, xy and yy. */
enum { DERIVATIVES = 5, PRODUCTS = 9 };
static const int factors[PRODUCTS][2] = {{0, 0}, {0, 1}, {1, 1}, {2, 2}, {2, 3},
                                         {2, 4}, {3, 3}, {3, 4}, {4, 4}};

static const double sharp_bend = 0.2; /* the second derivative's energy over the first's, at least */

DeblurStatus smears_measure(Smears *smears, const DeblurImage *grey, double sigma, DeblurError *error)
{
    const double smoothing = 1.1, noise_gain = 0.025;
    const int pitch = grey->width;
    *smears = (Smears){grey->width / SMEAR_CELL, grey->height / SMEAR_CELL,
                       .noise = noise_gain * square(sigma) + 1e-8};
    const size_t cells = (size_t)at(0, smears->rows, smears->columns);
    DeblurKernel *gaussian;
    TRY(image_crop(grey, image_region(grey), &smears->smooth, error));
    TRY(deblur_kernel_gaussian(0, smoothing, &gaussian, error));
    const DeblurStatus status = convolve_image(smears->smooth, gaussian, false, error);
    deblur_kernel_free(gaussian);
    TRY(status);
    smears->sums = allocate(cells, PRODUCTS * sizeof(float));
    if (!smears->sums)
        return FAIL_MEMORY(error);
    for (int y = 1; y < smears->rows * SMEAR_CELL - 1; y++)
        for (int x = 1; x < smears->columns * SMEAR_CELL - 1; x++) {
            const float *p = smears->smooth->samples + at(x, y, pitch);
            const float d[DERIVATIVES] = {(p[1] - p[-1]) / 2, (p[pitch] - p[-pitch]) / 2,
                                          p[1] - 2 * *p + p[-1],
                                          (p[pitch + 1] - p[pitch - 1] - p[1 - pitch] + p[-1 - pitch]) / 4,
                                          p[pitch] - 2 * *p + p[-pitch]};
            for (int k = 0; k < PRODUCTS; k++)
                smears->sums[k * cells + at(x / SMEAR_CELL, y / SMEAR_CELL, smears->columns)] +=
                    d[factors[k][0]] * d[factors[k][1]] / (SMEAR_CELL * SMEAR_CELL);
        }
    for (int k = 0; k < PRODUCTS; k++)
        if (!mean_filter(smears->sums + k * cells, smears->columns, smears->rows, 1))
            return FAIL_MEMORY(error);
    return DEBLUR_OK;
}

void smears_free(Smears *smears)
{
    deblur_image_free(smears->smooth);
    free(smears->sums);
}

/* Of the first or the second derivative along a direction. */
static double energy_along(const Smears *smears, int cell, double angle, int order)
{
    const double c = cos(angle), s = sin(angle);
    const double weights[2][DERIVATIVES] = {{c, s}, {0, 0, c * c, 2 * c * s, s * s}}, *w = weights[order - 1];
    double sum = 0;
    for (int k = 0; k < PRODUCTS; k++)
        sum += (factors[k][0] == factors[k][1] ? 1 : 2) * w[factors[k][0]] * w[factors[k][1]] *
               smears->sums[at(cell, k * smears->rows, smears->columns)];
    return fmax(sum, 0);
}

float smear_along(const Smears *smears, int cell, double angle)
{
    const double least_ratio = 3, above_noise = 4;
    const double along = fmax(energy_along(smears, cell, angle, 2) - smears->noise, 0) + smears->noise / 2;
    const double across = energy_along(smears, cell, angle + M_PI / 2, 2);
    if (fmax(across, along) < above_noise * smears->noise)
        return 0;
    const double smeared =
        fmin(across / least_ratio, sharp_bend * energy_along(smears, cell, angle, 1)) / along;

    return (float)clamp(log(smeared + 1e-9), -1, 1);
}

int cell_sharpness(const Smears *smears, int cell)
{
    double least = INFINITY, most = 0;
    for (int k = 0; k < 8; k++) {
        const double bend = energy_along(smears, cell, k * M_PI / 8, 2);
        least = fmin(least, (bend - smears->noise) / (energy_along(smears, cell, k * M_PI / 8, 1) + 1e-12));
        most = fmax(most, bend);
    }
    return most < 8 * smears->noise ? 0 : least > sharp_bend ? 1 : -1;
}
