#include "measure/periodogram.h"

#include <stdlib.h>
#include <string.h>

#include "blur/convolve.h"
#include "core/memory.h"
#include "core/numeric.h"
#include "likelihood/noise_model.h"
#include "measure/grey.h"

enum { MAX_WINDOWS = 128, PIXEL_BUDGET = 1 << 21 };

bool response_init(Response *response, const Periodogram *periodogram)
{
    *response = (Response){.fft = fft_new(periodogram->side, periodogram->side, 1)};
    if (!response->fft)
        return false;
    response->plane = fft_new_planes(response->fft, 1);
    response->spectrum = fft_new_spectra(response->fft, 2);
    response->gains = response->spectrum ? response->spectrum + response->fft->size : NULL;
    return response->plane && response->spectrum;
}

void response_free(Response *response)
{
    fft_free(response->fft);
    free(response->plane);
    free(response->spectrum);
}

void response_of_kernel(Response *response, const Periodogram *periodogram, const DeblurKernel *kernel)
{
    Fft *fft = response->fft;
    float *spectrum = response->spectrum, *plane = response->plane;
    transfer_function(fft, kernel, plane, spectrum);
    transfer_apply(fft, spectrum, spectrum, spectrum, true);
    fft_inverse(fft, spectrum, plane);
    for (int y = 0; y < fft->height; y++)
        for (int x = 0; x < fft->width; x++)
            plane[at(x, y, fft->width)] *=
                periodogram->window_lags[x] * periodogram->window_lags[fft->width + y];
    fft_forward(fft, plane, spectrum);
    /* Rounding leaves about 1e-7, which would pass for signal. */
    for (int k = 0; k < periodogram->count; k++) {
        const float gain = spectrum[periodogram->bins[k].index];
        response->gains[k] = gain > 3e-7F ? gain - 3e-7F : 0;
    }
}

void response_cepstrum(Response *response, const Periodogram *periodogram)
{
    const Fft *fft = response->fft;
    for (size_t k = 0; k < fft->size; k++)
        response->spectrum[k] =
            k % 2 || k >= fft_index(fft, fft->columns, 0) ? 0 : logf(periodogram->powers[k] + 1e-12F);
    fft_inverse(response->fft, response->spectrum, response->plane);
}

static void fill_window_lags(float *lags, int side, int length)
{
    for (int k = 0; k < side; k++) {
        const double turn = 2 * M_PI * fmin((double)min_int(k, side - k) / length, 1);
        lags[k] = (float)(((2 * M_PI - turn) * (2 + cos(turn)) + 3 * sin(turn)) / (6 * M_PI));
    }
}

/* -1 for a frequency that is left out: the mean's leakage, mirror images, and most of a large window's
 * many high frequencies. */
static int sector_of(const Fft *fft, bool jpeg, int u, int v)
{
    const double across = fft_frequency(u, fft->width), down = fft_frequency(v, fft->height);
    const double radius = hypot(across, down) * fft->width;
    const int spacing = radius < 48 || fft->width <= 128 ? 1 : radius < 112 ? 3 : 5;
    if (radius < 2.5 || u % spacing || v % spacing || (fft_multiplicity(fft, u) == 1 && down < 0))
        return -1;
    if (jpeg && hypot(across, down) > 0.28) /* beyond this, its blocks drown everything else */
        return -1;
    return wrap((int)lround(atan2(down, across) / M_PI * SECTORS), SECTORS);
}

static void fill_bins(Periodogram *periodogram, const Fft *fft, const Quantisation *jpeg, const float *sums,
                      double scale)
{
    int next[SECTORS + 1] = {0};
    for (int u = 0; u < fft->columns; u++)
        for (int v = 0; v < fft->height; v++)
            next[sector_of(fft, jpeg->known, u, v) + 1]++;
    for (int sector = 0; sector < SECTORS; sector++) {
        next[sector] = periodogram->count;
        periodogram->ends[sector] = periodogram->count += next[sector + 1];
    }
    /* The logarithm of a mean of n exponential variables falls short by about this. */
    const double bias = 1 / (2 * periodogram->windows) + 1 / (12 * square(periodogram->windows));
    for (int u = 0; u < fft->columns; u++)
        for (int v = 0; v < fft->height; v++) {
            const int sector = sector_of(fft, jpeg->known, u, v);
            const double across = fft_frequency(u, fft->width), down = fft_frequency(v, fft->height);
            const size_t index = fft_index(fft, u, v);
            if (sector >= 0)
                periodogram->bins[next[sector]++] = (Bin){(uint32_t)index,
                                                          (float)across,
                                                          (float)down,
                                                          (float)log(hypot(across, down)),
                                                          (float)jpeg_step(jpeg, across, down),
                                                          (float)(log(sums[index] * scale + 1e-14) + bias)};
        }
}

void periodogram_narrow(Periodogram *periodogram, double across, double down)
{
    periodogram->count = 0;
    for (int sector = 0, k = 0; sector < SECTORS; sector++) {
        for (; k < periodogram->ends[sector]; k++)
            if (fabsf(periodogram->bins[k].across) <= across && fabsf(periodogram->bins[k].down) <= down)
                periodogram->bins[periodogram->count++] = periodogram->bins[k];
        periodogram->ends[sector] = periodogram->count;
    }
}

static void average(Periodogram *periodogram, Response *scratch, const DeblurImage *image,
                    const DeblurRegion *windows, int count)
{
    const int side = periodogram->side;
    float *sums = periodogram->powers;
    for (int w = 0; w < count; w++) {
        memset(scratch->plane, 0, scratch->fft->pixels * sizeof(float));
        grey_read(image, windows[w], scratch->plane, side);
        taper(scratch->plane, windows->width, windows->height, side);
        fft_forward(scratch->fft, scratch->plane, scratch->spectrum);
        for (size_t k = 0; k < scratch->fft->size; k += 2)
            sums[k] += scratch->spectrum[k] * scratch->spectrum[k] +
                       scratch->spectrum[k + 1] * scratch->spectrum[k + 1];
    }
    periodogram->spoilt = window_is_spoilt(image, windows[count - 1]);
    periodogram->windows = 1 + 0.85 * (count - 1); /* they overlap */
    periodogram->rounding = image->metadata->quantisation.known ? (float)(1 / (12 * square(255))) : 0;
    fill_bins(periodogram, scratch->fft, &image->metadata->quantisation, sums,
              1 / (count * square(3.0 / 8) * windows->width * windows->height));
    if (image->metadata->quantisation.is_one_field)
        periodogram_narrow(periodogram, 1, FIELD_BAND);
}

int periodogram_side(DeblurRegion region, int wanted)
{
    int side = wanted;
    while (3 * side > 5 * min_int(region.width, region.height))
        side /= 2;
    return side;
}

DeblurStatus periodogram_measure(Periodogram *periodogram, const DeblurImage *image, DeblurRegion region,
                                 int side, bool textured, DeblurError *error)
{
    *periodogram = (Periodogram){.side = side,
                                 .bins = allocate((size_t)at(0, side / 2 + 1, side), sizeof(Bin)),
                                 .window_lags = allocate((size_t)side, 2 * sizeof(float))};
    DeblurRegion windows[MAX_WINDOWS];
    const int wanted = clamp_int(PIXEL_BUDGET / side / side, 8, MAX_WINDOWS);
    const int count = choose_windows(image, region, side, side, textured, windows, wanted);
    Response scratch;
    if (response_init(&scratch, periodogram))
        periodogram->powers = fft_new_spectra(scratch.fft, 1);
    const bool ready = periodogram->powers && periodogram->bins && periodogram->window_lags && count;
    if (ready) {
        fill_window_lags(periodogram->window_lags, side, windows->width);
        fill_window_lags(periodogram->window_lags + side, side, windows->height);
        average(periodogram, &scratch, image, windows, count);
    }
    response_free(&scratch);
    return ready ? DEBLUR_OK : FAIL_MEMORY(error);
}

void periodogram_free(Periodogram *periodogram)
{
    free(periodogram->bins);
    free(periodogram->powers);
    free(periodogram->window_lags);
}
