#include "blind/echo.h"

#include <stdlib.h>

#include "blur/kernel.h"
#include "core/memory.h"
#include "measure/grey.h"

enum { WINDOW_SIDE = 384 };

/* How far a lag stands above the lower of each two that lie opposite around it. A ridge does not. */
static double peak_height(const Response *cepstrum, int x, int y)
{
    const Fft *fft = cepstrum->fft;
    double ground = -INFINITY;
    for (int way = 0; way < 4; way++) {
        const int right = way < 3 ? 2 : 0, down = way < 3 ? 2 * (way - 1) : 2;
        ground = fmax(ground, fminf(cepstrum->plane[fft_at(fft, x + right, y + down)],
                                    cepstrum->plane[fft_at(fft, x - right, y - down)]));
    }
    return cepstrum->plane[fft_at(fft, x, y)] - ground;
}

/* An echo of strength r ripples the spectrum's logarithm, which makes a peak of r in the cepstrum. */
DeblurStatus find_echo(const Periodogram *periodogram, Echo *echo, DeblurError *error)
{
    const double nearest = 4.5, least_peak = 0.16; /* few sharp photographs have as much */
    const int side = periodogram->side, farthest = side / 3;
    Response cepstrum;
    const bool sound = response_init(&cepstrum, periodogram);
    if (sound)
        response_cepstrum(&cepstrum, periodogram);
    double highest = least_peak;
    for (int y = 0; sound && y <= farthest; y++)
        for (int x = y ? -farthest : 0; x <= farthest; x++) {
            const double height = hypot(x, y) > nearest ? peak_height(&cepstrum, x, y) : 0;
            if (height <= highest)
                continue;
            highest = height;
            *echo = (Echo){x, y};
        }
    response_free(&cepstrum);
    return sound ? DEBLUR_OK : FAIL_MEMORY(error);
}

/* Solves y(p) = x(p) + strength x(p - offset), in the order in which it can. */
static void remove_echo(const DeblurImage *y, Echo offset, float strength, float *x)
{
    const int pixels = (int)image_pixels(y), lag = offset.right + offset.down * y->width;
    for (int step = 0; step < pixels; step++) {
        const int k = lag > 0 ? step : pixels - 1 - step;
        const bool has_source =
            region_holds(image_region(y), k % y->width - offset.right, k / y->width - offset.down);
        x[k] = has_source ? y->samples[k] - strength * x[k - lag] : y->samples[k] / (1 + strength);
    }
}

/* The slopes' mean over their root mean square, which is low where few edges hold all the contrast. */
static double density_of_edges(const float *x, int width, int height)
{
    double sum = 0, energy = 1e-30;
    for (int row = 0; row + 1 < height; row++)
        for (ptrdiff_t k = at(0, row, width); k < at(width - 1, row, width); k++) {
            const double squared = square(x[k + 1] - x[k]) + square(x[k + width] - x[k]);
            sum += sqrt(squared);
            energy += squared;
        }
    return sum / sqrt(energy * width * height);
}

static DeblurStatus make_kernel(Echo offset, double strength, DeblurKernel **kernel, DeblurError *error)
{
    TRY(kernel_allocate(2 * abs(offset.right) + 1, 2 * abs(offset.down) + 1, kernel, error));
    double *middle = (*kernel)->weights + kernel_taps(*kernel) / 2;
    *middle = 1;
    middle[at(offset.right, offset.down, (*kernel)->width)] = strength;
    (*kernel)->family = DEBLUR_SHAKE;
    return kernel_finish(kernel, error, "camera shake %d x %d", (*kernel)->width, (*kernel)->height);
}

static DeblurStatus fit_in(const DeblurImage *grey, Echo echo, float *x, DeblurKernel **kernel,
                           DeblurError *error)
{
    const double clearly_fewer =
        0.99; /* four in five simulated double images pass, and none of 100 sharp pictures */
    double least = clearly_fewer * density_of_edges(grey->samples, grey->width, grey->height),
           best_strength = 0;
    Echo best = echo;
    for (int side = -1; side <= 1; side += 2)
        for (int twentieths = 3; twentieths < 20; twentieths++) {
            const Echo offset = {side * echo.right, side * echo.down};
            remove_echo(grey, offset, (float)twentieths / 20, x);
            const double density = density_of_edges(x, grey->width, grey->height);
            if (density >= least)
                continue;
            least = density;
            best = offset;
            best_strength = twentieths / 20.0;
        }
    return best_strength > 0 ? make_kernel(best, best_strength, kernel, error) : DEBLUR_OK;
}

DeblurStatus fit_echo(const Observation *shot, Echo echo, DeblurKernel **kernel, DeblurError *error)
{
    DeblurRegion window;
    DeblurImage *grey;
    *kernel = NULL;
    if (!echo.right && !echo.down)
        return DEBLUR_OK;
    if (!choose_windows(shot->image, shot->inner, WINDOW_SIDE, WINDOW_SIDE, true, &window, 1))
        return FAIL_MEMORY(error);
    TRY(grey_crop(shot->image, window, &grey, error));
    float *x = allocate(image_pixels(grey), sizeof *x);
    const DeblurStatus status = x ? fit_in(grey, echo, x, kernel, error) : FAIL_MEMORY(error);
    free(x);
    deblur_image_free(grey);
    return status;
}
