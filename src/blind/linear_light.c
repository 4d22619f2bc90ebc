/* Under a tone curve f, a blur of light leaves the gap f(k * f^-1(x)) - k * x beside every edge, and a
 * restoration turns that gap into ringing. So x is restored with and without the gap that it predicts, by one
 * filter, and the calmer wins. */
#include "blind/linear_light.h"

#include <stdlib.h>

#include "blind/pyramid.h"
#include "blur/convolve.h"
#include "blur/kernel.h"
#include "core/numeric.h"
#include "format/profile.h"
#include "image/colour.h"
#include "image/resample.h"
#include "measure/grey.h"
#include "measure/noise.h"

enum { SIDE = 450, LARGEST_KERNEL = 48, BLOCK = 6 };

typedef struct Pair {
    Fft *fft;
    int width, height, margin;
    float *plain, *corrected, *scratch;
} Pair;

/* The second of the three spectra is the transfer function. */
static void restore_both_ways(const Pair *pair, float *spectra)
{
    const float noise_share = 0.005F;
    Fft *fft = pair->fft;
    float *transfer = spectra + fft->size, *inverse = spectra + 2 * fft->size, *x = pair->plain,
          *gap = pair->corrected;

    gradient_power(fft, inverse);
    wiener_filter(fft, inverse, transfer, noise_share);
    for (size_t k = 1; k < fft->size; k += 2)
        inverse[k] = -inverse[k];
    convolve_plane(fft, x, inverse, x, spectra);
    for (size_t k = 0; k < fft->pixels; k++) {
        pair->scratch[k] = clamp_unit(x[k]);
        gap[k] = srgb_to_linear(pair->scratch[k]);
    }
    convolve_plane(fft, pair->scratch, transfer, pair->scratch, spectra);
    convolve_plane(fft, gap, transfer, gap, spectra);
    for (size_t k = 0; k < fft->pixels; k++)
        gap[k] = linear_to_srgb(clamp_unit(gap[k])) - pair->scratch[k];
    convolve_plane(fft, gap, inverse, gap, spectra);
    for (size_t k = 0; k < fft->pixels; k++) {
        pair->corrected[k] = clamp_unit(x[k] - gap[k]);
        pair->plain[k] = clamp_unit(x[k]);
    }
}

typedef struct Calm {
    double sparsity_gained;   /* over all pixels */
    double log_ratio, blocks; /* of the gradients' energy, over the blocks in which the two clearly differ */
} Calm;

static void compare_block(const Pair *pair, int left, int top, Calm *calm)
{
    const double faintest = 0.002, quiet = 1e-5 * BLOCK * BLOCK, clear_difference = 0.25;
    const int pitch = pair->fft->width;
    double before = quiet, after = quiet, difference = 0;
    for (int k = 0; k < BLOCK * BLOCK; k++) {
        const float *a = pair->plain + at(left + k % BLOCK, top + k / BLOCK, pitch),
                    *b = pair->corrected + (a - pair->plain);
        const double first = square(a[1] - *a) + square(a[pitch] - *a),
                     second = square(b[1] - *b) + square(b[pitch] - *b);
        before += first;
        after += second;
        difference += square(a[1] - *a - b[1] + *b) + square(a[pitch] - *a - b[pitch] + *b);
        calm->sparsity_gained += sqrt(sqrt(first) + faintest) - sqrt(sqrt(second) + faintest);
    }
    if (difference > clear_difference * (before + after)) {
        calm->log_ratio += log(before / after);
        calm->blocks++;
    }
}

static bool corrected_is_calmer(const Pair *pair)
{
    const double few_blocks = 8, least_lead = 0.2, least_sparsity = 0.3; /* both by block */
    Calm calm = {0};
    for (int y = pair->margin; y + BLOCK + pair->margin < pair->height; y += BLOCK)
        for (int x = pair->margin; x + BLOCK + pair->margin < pair->width; x += BLOCK)
            compare_block(pair, x, y, &calm);
    return calm.sparsity_gained > least_sparsity * calm.blocks &&
           calm.log_ratio > least_lead * (calm.blocks + few_blocks);
}

static bool try_both(const DeblurImage *small, const DeblurKernel *kernel, double factor, bool *fits)
{
    Fft *fft = fft_new(fft_good_size(small->width + LARGEST_KERNEL),
                       fft_good_size(small->height + LARGEST_KERNEL), 1);
    float *planes = fft ? fft_new_planes(fft, 3) : NULL, *spectra = fft ? fft_new_spectra(fft, 3) : NULL;
    const bool sound =
        planes && spectra && transfer_at_scale(fft, kernel, factor, planes, spectra + fft->size);
    if (sound) {
        const Pair pair = {fft,
                           small->width,
                           small->height,
                           4 + (int)(kernel_extent(kernel) / factor / 2),
                           planes,
                           planes + fft->pixels,
                           planes + 2 * fft->pixels};
        view_to_plane(&(View){small->width, small->height, image_plane(small, small->channels / 2)}, fft, 1,
                      pair.plain);
        restore_both_ways(&pair, spectra);
        *fits = corrected_is_calmer(&pair);
    }
    free(planes);
    free(spectra);
    fft_free(fft);
    return sound;
}

bool has_usual_curve(const DeblurImage *image)
{
    Curve curve;
    return image->depth == 8 && !image_curve(image, &curve, NULL) && (curve.gamma == 0 || curve.gamma > 1.7F);
}

DeblurStatus see_in_linear_light(const Observation *shot, Observation *lit, WorkingCopy *copy,
                                 DeblurError *error)
{
    Tone tone;
    *copy = (WorkingCopy){0};
    TRY(tone_of_light(shot->image, true, &tone, error));
    TRY(working_copy(shot->image, &tone, NULL, copy, error));
    *lit = *shot;
    lit->image = copy->image;
    lit->clip_level = tone_to_work(&tone, shot->clip_level);
    lit->noise =
        (NoiseModel){noise_upper_bound(lit->image, lit->inner), .jpeg = lit->image->metadata->quantisation};
    return DEBLUR_OK;
}

DeblurStatus fits_linear_light(const Observation *shot, const DeblurKernel *kernel, bool *fits,
                               DeblurError *error)
{
    const double factor = fmax(2, (double)kernel_extent(kernel) / LARGEST_KERNEL);
    const int side = (int)(SIDE * fmin(factor, 6));
    DeblurRegion window;
    DeblurImage *part, *small = NULL;
    *fits = false;
    if (!has_usual_curve(shot->image))
        return DEBLUR_OK;
    if (!choose_windows(shot->image, shot->inner, side, side, true, &window, 1))
        return FAIL_MEMORY(error);
    TRY(image_crop(shot->image, window, &part, error));
    DeblurStatus status = image_shrink(part, factor, &small, error);
    if (!status && !try_both(small, kernel, factor, fits))
        status = FAIL_MEMORY(error);
    deblur_image_free(part);
    deblur_image_free(small);
    return status;
}
