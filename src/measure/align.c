#include "measure/align.h"

#include <complex.h>
#include <stdlib.h>
#include <string.h>

#include "blur/convolve.h"
#include "core/numeric.h"
#include "core/statistics.h"
#include "core/threads.h"
#include "measure/grey.h"

enum { SMALLEST_WINDOW = 16, NEWTON_STEPS = 4 };

typedef struct Pair {
    const Observation *shots[2];
    DeblurImage *greys[2]; /* each blurred by the other's kernel */
    DeblurRegion valid;    /* where the frame's edge has not reached */
    int shift_x, shift_y;  /* in whole pixels */
    Fft *fft;
    float *plane, *spectra, *weights;
} Pair;

/* Where the first shot overlaps the shifted second. */
static DeblurRegion overlap(const Pair *pair)
{
    const DeblurRegion valid = pair->valid;
    return region_intersect(
        valid, (DeblurRegion){valid.x - pair->shift_x, valid.y - pair->shift_y, valid.width, valid.height});
}

/* The weights of Knapp and Carter's maximum-likelihood correlator, for a scene of the usual spectrum. */
static void fill_weights(const Pair *pair)
{
    const Fft *fft = pair->fft;
    double variances[2];
    for (int i = 0; i < 2; i++) {
        transfer_function(pair->fft, pair->shots[i]->kernel, pair->plane, pair->spectra + i * fft->size);
        variances[i] = square(fmax(noise_effective_sigma(&pair->shots[i]->noise), 0.5 / 255));
    }
    const float complex *first = (float complex *)pair->spectra, *second = first + fft->size / 2;
    for (int u = 0; u < fft->columns; u++)
        for (int v = 0; v < fft->height; v++) {
            const ptrdiff_t k = at(v, u, fft->height);
            const double scene =
                1e-4 / (square(fft_frequency(u, fft->width)) + square(fft_frequency(v, fft->height)) + 1e-6);
            const double gains[2] = {crealf(first[k] * conjf(first[k])),
                                     crealf(second[k] * conjf(second[k]))};
            const double parallax = 0.01 * scene * gains[0] * gains[1]; /* no two real shots agree better */
            pair->weights[k] =
                (float)(1 / (gains[1] * variances[0] + gains[0] * variances[1] +
                             variances[0] * variances[1] / scene + parallax + 1e-3 * variances[0]));
        }
}

/* Leaves the weighted cross spectrum in pair->spectra. */
static void cross_spectrum(const Pair *pair)
{
    Fft *fft = pair->fft;
    DeblurRegion region = overlap(pair);
    for (int i = 0; i < 2; i++) {
        memset(pair->plane, 0, fft->pixels * sizeof(float));
        grey_read(pair->greys[i], region, pair->plane, fft->width);
        taper(pair->plane, region.width, region.height, fft->width);
        fft_forward(fft, pair->plane, pair->spectra + i * fft->size);
        region.x += pair->shift_x;
        region.y += pair->shift_y;
    }
    transfer_apply(fft, pair->spectra, pair->spectra, pair->spectra + fft->size, true);
    for (size_t k = 0; k < fft->size; k++)
        pair->spectra[k] *= pair->weights[k / 2];
}

static void find_peak(Pair *pair)
{
    Fft *fft = pair->fft;
    fft_inverse(fft, pair->spectra, pair->plane);
    float highest = pair->plane[0];
    for (int y = -pair->valid.height / 4; y <= pair->valid.height / 4; y++)
        for (int x = -pair->valid.width / 4; x <= pair->valid.width / 4; x++) {
            const float value = pair->plane[fft_at(fft, x, y)];
            if (value > highest) {
                highest = value;
                pair->shift_x = x;
                pair->shift_y = y;
            }
        }
}

/* One Newton step up the correlation, which is a smooth function of the shift. */
static void climb(const Pair *pair, double shift[2])
{
    const Fft *fft = pair->fft;
    double curvature[2][2] = {{0}}, slope[2] = {0};
    for (int u = 0; u < fft->columns; u++)
        for (int v = 0; v < fft->height; v++) {
            const double rates[2] = {2 * M_PI * fft_frequency(u, fft->width),
                                     2 * M_PI * fft_frequency(v, fft->height)};
            const float *value = pair->spectra + fft_index(fft, u, v);
            const double phase = rates[0] * shift[0] + rates[1] * shift[1], weight = fft_multiplicity(fft, u);
            const double real = value[0] * cos(phase) - value[1] * sin(phase);
            const double imaginary = value[0] * sin(phase) + value[1] * cos(phase);
            for (int i = 0; i < 2; i++) {
                slope[i] -= weight * rates[i] * imaginary;
                for (int j = 0; j <= i; j++)
                    curvature[i][j] += weight * rates[i] * rates[j] * real;
            }
        }
    if (!solve_symmetric(&curvature[0][0], slope, 2))
        return;
    for (int i = 0; i < 2; i++)
        shift[i] += clamp(slope[i], -0.5, 0.5);
}

/* The median ratio ignores what one shot has clipped. Returns the correlation. */
static double compare_levels(const Pair *pair, double *exposure)
{
    const DeblurRegion region = overlap(pair);
    const float unit = sqrtf((float)pair->shots[0]->image->channels), dark = 0.04F * unit,
                bright = 0.9F * unit;
    double sums[2] = {0}, squares[2] = {0}, product = 0;
    size_t count = 0;
    for (int y = region.y; y < region.y + region.height; y++)
        for (int x = region.x; x < region.x + region.width; x++) {
            const int pitch = pair->greys[0]->width;
            const float a = pair->greys[0]->samples[at(x, y, pitch)];
            const float b = pair->greys[1]->samples[at(x + pair->shift_x, y + pair->shift_y, pitch)];
            sums[0] += a, sums[1] += b;
            squares[0] += square(a), squares[1] += square(b), product += (double)a * b;
            if (fminf(a, b) > dark && fmaxf(a, b) < bright)
                pair->plane[count++] = b / a;
        }
    const double pixels = (double)region.width * region.height;
    if ((double)count > pixels / 20)
        *exposure = quantile(pair->plane, count, 0.5);
    else if (sums[0] > 1e-3 * pixels && sums[1] > 1e-3 * pixels)
        *exposure = sums[1] / sums[0];
    const double spread =
        sqrt((squares[0] - square(sums[0]) / pixels) * (squares[1] - square(sums[1]) / pixels));
    const double noise =
        noise_effective_sigma(&pair->shots[0]->noise) * noise_effective_sigma(&pair->shots[1]->noise);
    return spread > pixels * noise ? (product - sums[0] * sums[1] / pixels) / spread : NAN;
}

static void align_pair(Pair *pair, Observation *shot, double *correlation)
{
    if (isnan(compare_levels(pair, &shot->exposure)))
        return;
    fill_weights(pair);
    cross_spectrum(pair);
    find_peak(pair);
    cross_spectrum(pair); /* the tapers now lie on the same content */
    double fraction[2] = {0};
    for (int step = 0; step < NEWTON_STEPS; step++)
        climb(pair, fraction);
    shot->shift_x = pair->shift_x + fraction[0];
    shot->shift_y = pair->shift_y + fraction[1];
    *correlation = fmin(compare_levels(pair, &shot->exposure), 1);
}

static DeblurStatus prepare_pair(Pair *pair, DeblurRegion window, DeblurError *error)
{
    for (int i = 0; i < 2; i++) {
        TRY(grey_crop(pair->shots[i]->image, window, &pair->greys[i], error));
        TRY(convolve_image(pair->greys[i], pair->shots[1 - i]->kernel, false, error));
    }
    pair->fft = fft_new(fft_good_size(pair->valid.width), fft_good_size(pair->valid.height), team_size());
    if (!pair->fft)
        return FAIL_MEMORY(error);
    pair->plane = fft_new_planes(pair->fft, 1);
    pair->spectra = fft_new_spectra(pair->fft, 2);
    pair->weights = fft_new_spectra(pair->fft, 1);
    return pair->plane && pair->spectra && pair->weights ? DEBLUR_OK : FAIL_MEMORY(error);
}

DeblurStatus align_shot(const Observation *first, Observation *shot, double *correlation, DeblurError *error)
{
    const DeblurImage *image = first->image;
    DeblurRegion window;
    *correlation = 1;
    if (!choose_windows(image, first->inner, MAX_TAPER, MAX_TAPER, true, &window, 1))
        return FAIL_MEMORY(error);
    Pair pair = {.shots = {first, shot},
                 .valid = region_grow((DeblurRegion){0, 0, window.width, window.height},
                                      -max_int(first->kernel->width, shot->kernel->width) / 2,
                                      -max_int(first->kernel->height, shot->kernel->height) / 2)};
    if (min_int(pair.valid.width, pair.valid.height) < SMALLEST_WINDOW)
        return DEBLUR_OK;
    const DeblurStatus status = prepare_pair(&pair, window, error);
    if (!status)
        align_pair(&pair, shot, correlation);
    deblur_image_free(pair.greys[0]);
    deblur_image_free(pair.greys[1]);
    fft_free(pair.fft);
    free(pair.plane);
    free(pair.spectra);
    free(pair.weights);
    return status;
}
