#include "blind/together.h"

#include <stdlib.h>
#include <string.h>

#include "blind/kernel_fit.h"
#include "blind/kernel_shape.h"
#include "blur/convolve.h"
#include "blur/kernel.h"
#include "core/numeric.h"
#include "core/threads.h"
#include "image/filters.h"
#include "likelihood/samples.h"
#include "measure/grey.h"

enum { ROUNDS = 3 };

typedef struct Burst {
    Observation *const *shots;
    int count;
    Fft *fft;
    float *usable, *plane, *slope; /* the first is 1 where every shot shows the whole of an edge's blur */
    float *sharp, *power, *transfer, *self, *cross;
    float *data; /* a spectrum for each shot */
} Burst;

static bool read_shots(const Burst *burst, DeblurRegion window, int reach)
{
    Fft *fft = burst->fft;
    for (size_t k = 0; k < fft->pixels; k++)
        burst->usable[k] = k >= (size_t)fft->width && k % (size_t)fft->width;
    for (int i = 0; i < burst->count; i++) {
        const Samples samples = samples_of(burst->shots[i], window, false);
        const int channels = samples.shot->image->channels;
        memset(burst->plane, 0, fft->pixels * sizeof(float));
        for (int c = 0; c < channels; c++) {
            samples_read(&samples, fft, c, burst->slope);
            for (size_t k = 0; k < fft->pixels; k++) {
                burst->plane[k] += burst->slope[k] / (float)channels;
                burst->usable[k] *= !isnan(burst->slope[k]);
            }
        }
        bridge_gaps(fft, burst->plane);
        fft_forward(fft, burst->plane, burst->data + i * fft->size);
        transfer_shift(fft, burst->data + i * fft->size, -samples.shift_x, -samples.shift_y);
    }
    if (!mean_filter(burst->usable, fft->width, fft->height, reach))
        return false;
    for (size_t k = 0; k < fft->pixels; k++)
        burst->usable[k] = burst->usable[k] > 0.97F;
    return true;
}

static void sharpen_without(const Burst *burst, int left_out)
{
    const float noise_share = 0.004F;
    Fft *fft = burst->fft;
    memset(burst->sharp, 0, fft->size * sizeof(float));
    gradient_power(fft, burst->power);
    for (size_t k = 0; k < fft->size; k++)
        burst->power[k] *= noise_share;
    for (int i = 0; i < burst->count; i++) {
        const DeblurKernel *kernel = burst->shots[i]->kernel;
        if (i == left_out || kernel->uncertainty == 1 || kernel->grid)
            continue;
        transfer_function(fft, kernel, burst->plane, burst->transfer);
        transfer_add(fft, burst->sharp, burst->transfer, burst->data + i * fft->size, true);
        transfer_add(fft, burst->power, burst->transfer, burst->transfer, true);
    }
    for (size_t k = 0; k < fft->size; k++)
        burst->sharp[k] /= burst->power[k - k % 2] + 1e-9F;
}

/* The spectrum times |D|, which weighs all frequencies about alike; with `masks`, only of the usable part. */
static void whiten(const Burst *burst, const float *spectrum, float *whitened, bool masks)
{
    Fft *fft = burst->fft;
    gradient_power(fft, burst->power);
    for (size_t k = 0; k < fft->size; k++)
        whitened[k] = spectrum[k] * sqrtf(burst->power[k]);
    if (!masks)
        return;
    fft_inverse(fft, whitened, burst->plane);
    for (size_t k = 0; k < fft->pixels; k++)
        burst->plane[k] *= burst->usable[k];
    fft_forward(fft, burst->plane, whitened);
}

static DeblurStatus refit(const Burst *burst, int index, DeblurKernel *kernel, DeblurError *error)
{
    const double faintest = 0.04, sparsity = 0.003;
    Fft *fft = burst->fft;
    sharpen_without(burst, index);
    whiten(burst, burst->sharp, burst->transfer, true);
    whiten(burst, burst->sharp, burst->self, false);
    whiten(burst, burst->data + index * fft->size, burst->cross, false);
    transfer_apply(fft, burst->self, burst->transfer, burst->self, true);
    transfer_apply(fft, burst->cross, burst->transfer, burst->cross, true);
    for (size_t k = 1; k < fft->size; k += 2)
        burst->self[k] = 0;
    fft_inverse(fft, burst->self, burst->plane);
    fft_inverse(fft, burst->cross, burst->slope);
    for (int pass = 0; pass < 3 && burst->plane[0] > 0; pass++) {
        if (!kernel_fit(kernel, (Correlations){fft, burst->plane, burst->slope}, sparsity))
            return FAIL_MEMORY(error);
        TRY(kernel_prune(kernel, faintest, error));
    }
    return DEBLUR_OK;
}

static bool has_helper(const Burst *burst, int index)
{
    for (int i = 0; i < burst->count; i++)
        if (i != index && burst->shots[i]->kernel->uncertainty < 1 && !burst->shots[i]->kernel->grid)
            return true;
    return false;
}

static int surest_shot(const Burst *burst)
{
    int surest = 0;
    for (int i = 1; i < burst->count; i++)
        surest =
            burst->shots[i]->kernel->uncertainty < burst->shots[surest]->kernel->uncertainty ? i : surest;
    return surest;
}

/* The surest kernel stays, or the sharp picture could drift. */
static DeblurStatus run_rounds(const Burst *burst, int side, DeblurKernel **refined, DeblurError *error)
{
    const int surest = surest_shot(burst);
    for (int round = 0; round < ROUNDS; round++)
        for (int i = 0; i < burst->count; i++) {
            Observation *shot = burst->shots[i];
            if (i == surest || shot->kernel->uncertainty == 0 || shot->kernel->grid || !has_helper(burst, i))
                continue;
            if (!refined[i])
                TRY(kernel_copy_framed(shot->kernel, side, side, &refined[i], error));
            TRY(refit(burst, i, refined[i], error));
            refined[i]->family = DEBLUR_SHAKE;
            refined[i]->uncertainty = fmax(burst->shots[surest]->kernel->uncertainty, 1e-3);
            shot->kernel = refined[i];
        }
    return DEBLUR_OK;
}

DeblurStatus refine_together(Observation *const *shots, int count, DeblurKernel **refined, DeblurError *error)
{
    const DeblurRegion inner = shots[0]->inner;
    int extent = min_int(inner.width, inner.height) / 16;
    bool is_needed = false;
    for (int i = 0; i < count; i++) {
        extent = max_int(extent, kernel_extent(shots[i]->kernel));
        is_needed |= shots[i]->kernel->uncertainty > 0;
    }
    const int side = min_int(extent + extent / 5 + 4, DEBLUR_MAX_KERNEL_SIDE) | 1,
              wanted = max_int(800, 5 * side);
    if (!is_needed || count < 2 || min_int(inner.width, inner.height) < 3 * side)
        return DEBLUR_OK;
    DeblurRegion window;
    if (!choose_windows(shots[0]->image, inner, wanted, wanted, true, &window, 1))
        return FAIL_MEMORY(error);
    Fft *fft = fft_new(fft_good_size(window.width + side), fft_good_size(window.height + side), team_size());
    float *planes = fft ? fft_new_planes(fft, 3) : NULL,
          *spectra = planes ? fft_new_spectra(fft, 5 + count) : NULL;
    DeblurStatus status = spectra ? DEBLUR_OK : FAIL_MEMORY(error);
    if (spectra) {
        const size_t size = fft->size;
        const Burst burst = {shots,
                             count,
                             fft,
                             .usable = planes,
                             .plane = planes + fft->pixels,
                             .slope = planes + 2 * fft->pixels,
                             .sharp = spectra,
                             .power = spectra + size,
                             .transfer = spectra + 2 * size,
                             .self = spectra + 3 * size,
                             .cross = spectra + 4 * size,
                             .data = spectra + 5 * size};
        status = read_shots(&burst, window, side / 2 + 2) ? run_rounds(&burst, side, refined, error)
                                                          : FAIL_MEMORY(error);
    }
    free(planes);
    free(spectra);
    fft_free(fft);
    return status;
}
