#include "measure/noise.h"

#include "core/numeric.h"
#include "core/statistics.h"
#include "measure/grey.h"
#include "measure/search.h"

enum { CELL = 12, CELLS_A_SIDE = 48 };

/* The RMS of the second difference taken both ways (Immerkaer, 1996), scaled to give sigma for white noise.
 */
static float finest_detail(const float *cell, int width, int height)
{
    static const float taps[] = {1, -2, 1};
    const int across = width >= 3 ? 3 : 1, down = height >= 3 ? 3 : 1;
    double sum = 0;
    for (int y = 0; y + down <= height; y++)
        for (int x = 0; x + across <= width; x++) {
            float difference = 0;
            for (int j = 0; j < down; j++)
                for (int i = 0; i < across; i++)
                    difference += taps[i] * taps[j] * cell[at(x + i, y + j, CELL)];
            sum += square(difference);
        }
    const double gain = (across == 3 ? 6 : 1) * (down == 3 ? 6 : 1);
    return across * down == 1 ? 0 : (float)sqrt(sum / gain / (width - across + 1) / (height - down + 1));
}

double noise_upper_bound(const DeblurImage *image, DeblurRegion region)
{
    const int width = min_int(CELL, region.width), height = min_int(CELL, region.height);
    const int columns = min_int(region.width / width, CELLS_A_SIDE),
              rows = min_int(region.height / height, CELLS_A_SIDE);
    float levels[CELLS_A_SIDE * CELLS_A_SIDE], cell[CELL * CELL];
    size_t count = 0;
    for (int j = 0; j < rows; j++)
        for (int i = 0; i < columns; i++) {
            const DeblurRegion where = {region.x + region.width / columns * i,
                                        region.y + region.height / rows * j, width, height};
            grey_read(image, where, cell, CELL);
            levels[count] = finest_detail(cell, width, height);
            count += levels[count] > 1e-6; /* a clipped or painted cell says nothing about the rest */
        }
    return count ? quantile(levels, count, 0.5) : 0;
}

double noise_of_rounding(const DeblurImage *image)
{
    /* Floats get the noise of 16 bits too, since the work is in single precision. */
    return 1 / (sqrt(12) * (image->depth == 8 ? 255 : 65535));
}

/* The window should be several times the kernel, or it smears the zeros of the transfer function away. */
static int window_side(const DeblurImage *image, const DeblurKernel *kernel)
{
    const int reach = max_int(kernel->width, kernel->height);
    int side = 128;
    while (side < 4 * reach && side < MAX_TAPER / 2)
        side *= 2;
    return periodogram_side(image_region(image), side);
}

static DeblurStatus fit_noise(Search *search, const DeblurKernel *kernel, NoiseModel *noise,
                              DeblurKernel **corrected, DeblurError *error)
{
    const double longest_correction = 1.25, evidence_needed = 25;
    Guess guess = {kernel->family, kernel->size, kernel->angle, .fit = search_fit_kernel(search, kernel)};
    if (corrected && (kernel->family == DEBLUR_DISK || kernel->family == DEBLUR_MOTION)) {
        const Guess better = search_near(search, guess, longest_correction);
        /* A scene that is soft by nature also favours a larger blur, but leaves the zeros empty. */
        const bool zeros_were_filled = guess.fit.values[FIT_MISMATCH] > better.fit.values[FIT_MISMATCH] + 1;
        if (zeros_were_filled && better.fit.cost < guess.fit.cost - evidence_needed) {
            TRY(guess_kernel(&better, corrected, error));
            guess.fit = search_fit_kernel(search, *corrected);
        }
    }
    const double *values = guess.fit.values;
    /* JPEG hides the noise at the high frequencies, from which the bound comes. */
    noise->sigma = fmin(spectrum_fit_sigma(&guess.fit), noise->jpeg.known ? INFINITY : 1.5 * noise->sigma);
    noise->slope = values[FIT_MISMATCH_SLOPE];
    noise->corner = MISMATCH_CORNER;
    /* A kernel's error is worse than noise of its power. In a JPEG, most of this term is harmless blocking.
     */
    const double harm = noise->jpeg.known ? 0.25 : 1.5;
    noise->mismatch = harm * exp(values[FIT_MISMATCH]) * pow(PIVOT_FREQUENCY, noise->slope);
    return search->failed ? FAIL_MEMORY(error) : DEBLUR_OK;
}

DeblurStatus noise_estimate(Observation *shot, DeblurKernel **corrected, DeblurError *error)
{
    const DeblurImage *image = shot->image;
    const DeblurKernel *kernel = shot->kernel;
    NoiseModel *noise = &shot->noise;
    const int side = window_side(image, kernel);
    DeblurStatus status = DEBLUR_OK;
    if (side >= SMALLEST_PERIODOGRAM && side >= max_int(kernel->width, kernel->height) && noise->sigma > 0) {
        Search search = {.sigma = noise->sigma};
        status = periodogram_measure(&search.periodogram, image, image_region(image), side, false, error);
        /* The steep rim of glare would pass for a wrong kernel. */
        if (!status && !(shot->glare && search.periodogram.spoilt))
            status = fit_noise(&search, kernel, noise, corrected, error);
        periodogram_free(&search.periodogram);
    }
    noise->sigma = fmax(noise->sigma, noise_of_rounding(image));
    return status;
}
