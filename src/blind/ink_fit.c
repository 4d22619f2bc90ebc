#include "blind/ink_fit.h"

#include <stdlib.h>

#include "blind/kernel_fit.h"
#include "blind/kernel_shape.h"
#include "blur/convolve.h"
#include "blur/kernel.h"
#include "core/numeric.h"
#include "core/statistics.h"
#include "core/threads.h"
#include "image/filters.h"
#include "measure/grey.h"

enum { SIDE = 440, KERNEL_SIDE = 61, ROUNDS = 30, INK_STEPS = 3, WIDEST_MARK = 41, SAMPLE_STEP = 7 };

typedef struct InkFit {
    int width, height;
    Fft *fft;
    float *y, *plane, *scratch;
    float *data, *ink, *transfer, *roughness, *spectrum; /* the second is that of u */
} InkFit;

static float quantile_of(const InkFit *fit, const float *plane, int pitch, double fraction)
{
    size_t count = 0;
    for (int k = 0; k < fit->width * fit->height; k += SAMPLE_STEP)
        fit->scratch[count++] = plane[at(k % fit->width, k / fit->width, pitch)];
    return quantile(fit->scratch, count, fraction);
}

/* Fills y. The paper is what remains when every mark is filled in. */
static DeblurStatus read_ink(const InkFit *fit, const DeblurImage *grey, bool *is_print, DeblurError *error)
{
    const float darkest_paper = 0.12F, least_evenness = 0.35F, faintest_ink = 0.15F;
    const size_t pixels = image_pixels(grey);
    float *paper = fit->plane;
    for (size_t k = 0; k < pixels; k++)
        paper[k] = -grey->samples[k];
    if (!mean_filter(paper, fit->width, fit->height, 2) ||
        !opening_filter(paper, fit->width, fit->height, WIDEST_MARK / 2) ||
        !mean_filter(paper, fit->width, fit->height, WIDEST_MARK / 2))
        return FAIL_MEMORY(error);
    const float darker = -quantile_of(fit, paper, fit->width, 0.95),
                brighter = -quantile_of(fit, paper, fit->width, 0.05);
    for (int y = 0; y < fit->height; y++)
        for (int x = 0; x < fit->width; x++)
            fit->y[at(x, y, fit->fft->width)] =
                1 - grey->samples[at(x, y, fit->width)] / fmaxf(-paper[at(x, y, fit->width)], darkest_paper);
    const float ink = quantile_of(fit, fit->y, fit->fft->width, 0.97);
    *is_print = darker > fmaxf(darkest_paper, least_evenness * brighter) && ink > faintest_ink &&
                quantile_of(fit, fit->y, fit->fft->width, 0.25) < ink / 3;
    return DEBLUR_OK;
}

/* `threshold` is a share of the darkest ink. */
static void improve_ink(const InkFit *fit, float beta, float threshold)
{
    const float corner = 0.004F; /* of the high pass, as a gradient's power */
    Fft *fft = fit->fft;
    transfer_apply(fft, fit->spectrum, fit->transfer, fit->data, true);
    for (size_t k = 0; k < fft->size; k += 2) {
        const float passed = fit->roughness[k] / (fit->roughness[k] + corner);
        const float power = fit->transfer[k] * fit->transfer[k] + fit->transfer[k + 1] * fit->transfer[k + 1];
        for (size_t part = k; part < k + 2; part++)
            fit->spectrum[part] =
                (passed * fit->spectrum[part] + beta * fit->ink[part]) / (passed * power + beta);
    }
    fft_inverse(fft, fit->spectrum, fit->plane);
    const float dark = quantile_of(fit, fit->plane, fft->width, 0.97), darkest = 1.1F * dark;
    for (size_t k = 0; k < fft->pixels; k++)
        fit->plane[k] = fit->plane[k] > darkest            ? darkest
                        : fit->plane[k] > threshold * dark ? fit->plane[k]
                                                           : 0;
    fft_forward(fft, fit->plane, fit->ink);
}

/* Beyond the window y is what u predicts. Within, it keeps that level too. */
static void complete_data(const InkFit *fit)
{
    Fft *fft = fit->fft;
    double offset = 0;
    transfer_apply(fft, fit->spectrum, fit->transfer, fit->ink, false);
    fft_inverse(fft, fit->spectrum, fit->plane);
    for (int y = 0; y < fit->height; y++)
        for (ptrdiff_t k = at(0, y, fft->width); k < at(fit->width, y, fft->width); k++)
            offset += fit->y[k] - fit->plane[k];
    for (int y = 0; y < fit->height; y++)
        for (ptrdiff_t k = at(0, y, fft->width); k < at(fit->width, y, fft->width); k++)
            fit->plane[k] = fit->y[k] - (float)(offset / fit->width / fit->height);
    fft_forward(fft, fit->plane, fit->data);
}

static DeblurStatus improve_kernel(const InkFit *fit, DeblurKernel **kernel, DeblurError *error)
{
    const float corner = 0.03F;
    const double faintest = 0.04, smallest_island = 0.02;
    Fft *fft = fit->fft;
    for (int which = 0; which < 2; which++) {
        transfer_apply(fft, fit->spectrum, fit->ink, which ? fit->data : fit->ink, true);
        for (size_t k = 0; k < fft->size; k++)
            fit->spectrum[k] *= fit->roughness[k] / (fit->roughness[k] + corner);
        fft_inverse(fft, fit->spectrum, which ? fit->scratch : fit->plane);
    }
    if (!kernel_fit(*kernel, (Correlations){fft, fit->plane, fit->scratch}, (KernelPrior){.sparsity = 0.006}))
        return FAIL_MEMORY(error);
    TRY(kernel_prune(*kernel, faintest, smallest_island, error));
    return kernel_reframe(kernel, 1, KERNEL_SIDE, (*kernel)->width, error);
}

static DeblurStatus run_rounds(const InkFit *fit, DeblurKernel **kernel, DeblurError *error)
{
    const float first_threshold = 0.42F, last_threshold = 0.25F;
    const double coupling = 0.7;
    const int side = min_int(KERNEL_SIDE, min_int(fit->width, fit->height) / 4 | 1);
    Fft *fft = fit->fft;
    TRY(kernel_gaussian(side, side, 0.8, kernel, error));
    gradient_power(fft, fit->roughness);
    for (int round = 0; round < ROUNDS; round++) {
        transfer_function(fft, *kernel, fit->plane, fit->transfer);
        if (round == 0)
            complete_data(fit);
        for (int step = 0; step < INK_STEPS; step++)
            improve_ink(fit, (float)(coupling / kernel_spread(*kernel)),
                        first_threshold + (last_threshold - first_threshold) * (float)round / ROUNDS);
        complete_data(fit);
        TRY(improve_kernel(fit, kernel, error));
    }
    return kernel_reframe(kernel, 1, 0, DEBLUR_MAX_KERNEL_SIDE, error);
}

static DeblurStatus fit_window(const DeblurImage *grey, DeblurKernel **kernel, DeblurError *error)
{
    Fft *fft = fft_new(fft_good_size(grey->width + KERNEL_SIDE), fft_good_size(grey->height + KERNEL_SIDE),
                       team_size());
    float *planes = fft ? fft_new_planes(fft, 3) : NULL, *spectra = planes ? fft_new_spectra(fft, 5) : NULL;
    DeblurStatus status = spectra ? DEBLUR_OK : FAIL_MEMORY(error);
    if (spectra) {
        const size_t size = fft->size;
        const InkFit fit = {grey->width,
                            grey->height,
                            fft,
                            planes,
                            planes + fft->pixels,
                            planes + 2 * fft->pixels,
                            spectra,
                            spectra + size,
                            spectra + 2 * size,
                            spectra + 3 * size,
                            spectra + 4 * size};
        bool is_print = false;
        status = read_ink(&fit, grey, &is_print, error);
        if (!status && is_print)
            status = run_rounds(&fit, kernel, error);
    }
    free(planes);
    free(spectra);
    fft_free(fft);
    return status;
}

DeblurStatus find_kernel_of_print(const DeblurImage *light, DeblurKernel **kernel, DeblurError *error)
{
    DeblurRegion window;
    DeblurImage *grey;
    *kernel = NULL;
    if (!choose_windows(light, image_region(light), SIDE, SIDE, true, &window, 1))
        return FAIL_MEMORY(error);
    TRY(grey_crop(light, window, &grey, error));
    const DeblurStatus status = fit_window(grey, kernel, error);
    deblur_image_free(grey);
    return status;
}
