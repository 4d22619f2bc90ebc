#include "blind/lamp_fit.h"

#include <stdlib.h>

#include "blind/kernel_shape.h"
#include "blur/convolve.h"
#include "blur/kernel.h"
#include "core/numeric.h"
#include "core/threads.h"
#include "image/filters.h"

enum { ROUNDS = 7, WARM_UP = 8, LAMP_STEPS = 4, KERNEL_STEPS = 4 };

typedef struct LampFit {
    const Lamps *lamps;
    DeblurRegion window;
    Fft *fft;
    float *x, *plane;
    float *faint;                      /* the light of the sources that are too faint to show the kernel */
    float *transfer, *sources, *ratio; /* spectra */
} LampFit;

/* Leaves the spectrum of r. `faint` may be NULL. */
static void find_ratio(const LampFit *fit, const float *faint)
{
    const float dark = 0.01F; /* keeps the noise of black from ruling */
    const Lamps *lamps = fit->lamps;
    Fft *fft = fit->fft;
    transfer_apply(fft, fit->ratio, fit->transfer, fit->sources, false);
    fft_inverse(fft, fit->ratio, fit->plane);
    for (int y = 0; y < fft->height; y++) {
        const int seen = y < fit->window.height ? fit->window.width : 0;
        const ptrdiff_t row = at(0, y, fft->width), shot = at(fit->window.x, fit->window.y + y, lamps->width);
        for (int x = 0; x < seen; x++) {
            const float model =
                fit->plane[row + x] + (faint ? faint[row + x] : 0) + lamps->background[shot + x];
            const float ratio = (lamps->grey[shot + x] + dark) / ((model > 0 ? model : 0) + dark);
            fit->plane[row + x] = lamps->clipped[shot + x] > 0 && ratio < 1 ? 1 : ratio;
        }
        for (int x = seen; x < fft->width; x++)
            fit->plane[row + x] = 1;
    }
    fft_forward(fft, fit->plane, fit->ratio);
}

/* Both kinds of step take their factor to the power 3/2, which is quicker and still stable. */
static void improve_lamps(const LampFit *fit)
{
    const float fading = 0.98F,
                least_factor = 0.01F; /* the first takes light from where nothing asks for it */
    Fft *fft = fit->fft;
    fft_forward(fft, fit->x, fit->sources);
    find_ratio(fit, NULL);
    transfer_apply(fft, fit->ratio, fit->transfer, fit->ratio, true);
    fft_inverse(fft, fit->ratio, fit->plane);
    for (size_t k = 0; k < fft->pixels; k++) {
        const float factor = fit->plane[k] > least_factor ? fading * fit->plane[k] : least_factor;
        fit->x[k] = fit->x[k] * factor * sqrtf(factor) + 1e-9F;
    }
}

static bool step_kernel(const LampFit *fit, DeblurKernel *kernel)
{
    const float faintest_lamp = 0.5F;
    Fft *fft = fit->fft;
    double total = 1e-20;
    for (size_t k = 0; k < fft->pixels; k++)
        fit->plane[k] = fit->x[k] > faintest_lamp;
    if (!maximum_filter(fit->plane, fft->width, fft->height, 2))
        return false;
    for (size_t k = 0; k < fft->pixels; k++) {
        total += fit->plane[k] *= fit->x[k];
        fit->faint[k] = fit->x[k] - fit->plane[k];
    }
    fft_forward(fft, fit->plane, fit->sources);
    convolve_plane(fft, fit->faint, fit->transfer, fit->faint, fit->ratio);
    for (int step = 0; step < KERNEL_STEPS && total > faintest_lamp; step++) {
        find_ratio(fit, fit->faint);
        transfer_apply(fft, fit->ratio, fit->sources, fit->ratio, true);
        fft_inverse(fft, fit->ratio, fit->plane);
        for (int k = 0; k < (int)kernel_taps(kernel); k++) {
            const double factor = fabs(fit->plane[fft_at(fft, k % kernel->width - kernel->width / 2,
                                                         k / kernel->width - kernel->height / 2)] /
                                       total);
            kernel->weights[k] *= factor * sqrt(factor);
        }
        kernel_normalise(kernel);
        transfer_function(fft, kernel, fit->plane, fit->transfer);
    }
    return true;
}

/* An average of streaks is as much too wide as its lamps are. */
static void start(const LampFit *fit, DeblurKernel *kernel)
{
    const double thinning = 1.3;
    const Lamps *lamps = fit->lamps;
    Fft *fft = fit->fft;
    for (size_t k = 0; k < kernel_taps(kernel); k++)
        kernel->weights[k] = pow(kernel->weights[k], thinning);
    kernel_normalise(kernel);
    transfer_function(fft, kernel, fit->plane, fit->transfer);
    for (int y = 0; y < fit->window.height; y++)
        for (int x = 0; x < fit->window.width; x++) {
            const ptrdiff_t k = at(fit->window.x + x, fit->window.y + y, lamps->width);
            fit->x[at(x, y, fft->width)] = fmaxf(lamps->grey[k] - lamps->background[k], 0);
        }
    fft_forward(fft, fit->x, fit->sources);
    transfer_apply(fft, fit->sources, fit->transfer, fit->sources, true);
    fft_inverse(fft, fit->sources, fit->x);
    for (size_t k = 0; k < fft->pixels; k++)
        fit->x[k] = fabsf(fit->x[k]);
}

DeblurStatus refine_on_lamps(const Lamps *lamps, DeblurRegion place, DeblurKernel **kernel,
                             DeblurError *error)
{
    const double faintest = 0.03;
    const int width = min_int(lamps->width, place.width), height = min_int(lamps->height, place.height);
    Fft *fft = fft_new(fft_good_size(width + (*kernel)->width), fft_good_size(height + (*kernel)->height),
                       team_size());
    float *planes = fft ? fft_new_planes(fft, 3) : NULL, *spectra = planes ? fft_new_spectra(fft, 3) : NULL;
    bool sound = spectra != NULL;
    if (sound) {
        const LampFit fit = {lamps,
                             {clamp_int(place.x, 0, lamps->width - width),
                              clamp_int(place.y, 0, lamps->height - height), width, height},
                             fft,
                             planes,
                             planes + fft->pixels,
                             planes + 2 * fft->pixels,
                             spectra,
                             spectra + fft->size,
                             spectra + 2 * fft->size};
        start(&fit, *kernel);
        for (int round = 0; sound && round < ROUNDS; round++) {
            for (int step = round ? 0 : -WARM_UP; step < LAMP_STEPS; step++)
                improve_lamps(&fit);
            sound = step_kernel(&fit, *kernel);
        }
    }
    free(planes);
    free(spectra);
    fft_free(fft);
    TRY(sound ? kernel_prune(*kernel, faintest, error) : FAIL_MEMORY(error));
    return kernel_reframe(kernel, 1, 0, DEBLUR_MAX_KERNEL_SIDE, error);
}
