#include "image/metrics.h"

#include <float.h>
#include <stdlib.h>

#include "core/memory.h"
#include "core/numeric.h"
#include "core/threads.h"

enum { WINDOW = 11, BAND_ROWS = 128 };
enum { SUM_A, SUM_B, SUM_SQUARES, SUM_PRODUCT, SUMS };

double psnr_from_error(double squared_error, double samples)
{
    return 10 * log10(samples / squared_error);
}

double psnr_of_exact(double samples, int depth)
{
    return psnr_from_error(square(0.5 / ((1 << min_int(depth, FLT_MANT_DIG)) - 1)), samples);
}

double image_psnr(const DeblurImage *a, const DeblurImage *b)
{
    double squared_error = 0, count = 0;
    for (size_t k = 0; k < image_samples(a); k++) {
        const double error = (double)a->samples[k] - b->samples[k];
        squared_error += isnan(error) ? 0 : square(error);
        count += !isnan(error);
    }
    return psnr_from_error(squared_error, count);
}

typedef struct Window {
    int size;
    double taps[WINDOW];
} Window;

/* A Gaussian of sigma 1.5, cut down for a picture that is narrower than it. */
static Window gaussian_window(int room)
{
    Window window = {.size = min_int(WINDOW, room)};
    double sum = 0;
    for (int k = 0; k < window.size; k++)
        sum += window.taps[k] = exp(-square((k - (window.size - 1) / 2.0) / 1.5) / 2);
    for (int k = 0; k < window.size; k++)
        window.taps[k] /= sum;
    return window;
}

/* Sums SSIM (Wang, Bovik, Sheikh and Simoncelli, 2004) over the windows whose top row starts at a and b.
 * Those with a blank sample are passed over, and the others counted. */
static double ssim_row(const float *a, const float *b, int width, const Window *across, const Window *down,
                       double (*columns)[SUMS], double *count)
{
    const double c1 = square(0.01), c2 = square(0.03);
    for (int x = 0; x < width; x++) {
        double sums[SUMS] = {0};
        for (int k = 0; k < down->size; k++) {
            const double p = a[at(x, k, width)], q = b[at(x, k, width)], tap = down->taps[k];
            sums[SUM_A] += tap * p;
            sums[SUM_B] += tap * q;
            sums[SUM_SQUARES] += tap * (p * p + q * q);
            sums[SUM_PRODUCT] += tap * p * q;
        }
        for (int s = 0; s < SUMS; s++)
            columns[x][s] = sums[s];
    }
    double total = 0;
    for (int x = 0; x + across->size <= width; x++) {
        double mean[SUMS] = {0};
        for (int k = 0; k < across->size; k++)
            for (int s = 0; s < SUMS; s++)
                mean[s] += across->taps[k] * columns[x + k][s];
        const double product = mean[SUM_A] * mean[SUM_B], squares = square(mean[SUM_A]) + square(mean[SUM_B]);
        if (isnan(product))
            continue;
        ++*count;
        total += (2 * product + c1) * (2 * (mean[SUM_PRODUCT] - product) + c2) /
                 ((squares + c1) * (mean[SUM_SQUARES] - squares + c2));
    }
    return total;
}

static DeblurStatus mean_ssim(const DeblurImage *a, const DeblurImage *b, double *ssim, DeblurError *error)
{
    const Window across = gaussian_window(a->width), down = gaussian_window(a->height);
    const int rows = a->height - down.size + 1, bands = divide_up(rows, BAND_ROWS);
    double total = 0, windows = 0;
    bool out_of_memory = false;
#pragma omp parallel for num_threads(team_size()) ordered schedule(static, 1) reduction(|| : out_of_memory)
    for (int job = 0; job < a->channels * bands; job++) {
        const int channel = job / bands, top = job % bands * BAND_ROWS;
        double(*columns)[SUMS] = allocate((size_t)a->width, sizeof *columns);
        double sum = 0, count = 0;
        out_of_memory = out_of_memory || !columns;
        for (int y = top; columns && y < min_int(top + BAND_ROWS, rows); y++)
            sum += ssim_row(image_plane(a, channel) + at(0, y, a->width),
                            image_plane(b, channel) + at(0, y, a->width), a->width, &across, &down, columns,
                            &count);
        free(columns);
#pragma omp ordered
        {
            total += sum;
            windows += count;
        }
    }
    *ssim = total / windows;
    return out_of_memory ? FAIL_MEMORY(error) : DEBLUR_OK;
}

DeblurStatus deblur_metrics(const DeblurImage *reference, const DeblurImage *image, DeblurMetrics *metrics,
                            DeblurError *error)
{
    TRY(image_check_same_shape(reference, image, error));
    double energy = 0, count = 0;
    for (size_t k = 0; k < image_samples(image); k++)
        if (!isnan(reference->samples[k] - image->samples[k])) {
            energy += square(reference->samples[k]);
            count++;
        }
    metrics->psnr = image_psnr(reference, image);
    metrics->snr = isinf(metrics->psnr) ? INFINITY : metrics->psnr + 10 * log10(energy / count);
    return mean_ssim(reference, image, &metrics->ssim, error);
}
