#include "likelihood/working_copy.h"

#include <stdlib.h>

#include "core/memory.h"
#include "core/numeric.h"
#include "core/threads.h"
#include "format/profile.h"
#include "image/inpaint.h"

static DeblurStatus widen_range(const DeblurImage *image, float *low, float *high, DeblurError *error)
{
    float least = *low, most = *high, poison = 0;
    const float *samples = image->samples;
    const size_t count = image_samples(image);
#pragma omp parallel for simd num_threads(team_size()) reduction(min : least) reduction(max : most) reduction(+ : poison)
    for (size_t k = 0; k < count; k++) {
        least = samples[k] < least ? samples[k] : least;
        most = samples[k] > most ? samples[k] : most;
        poison += samples[k] * 0;
    }
    *low = least;
    *high = most;
    if (isnan(poison) || !isfinite(most - least))
        return FAIL(error, DEBLUR_ERROR_DATA,
                    "the picture holds NaN or infinite samples; replace them first");
    return DEBLUR_OK;
}

DeblurStatus levels_of(const DeblurImage *const *images, int count, Levels *levels, DeblurError *error)
{
    *levels = (Levels){INFINITY, -INFINITY, images[0]->depth};
    for (int i = 0; i < count; i++)
        TRY(widen_range(images[i], &levels->low, &levels->high, error));
    return DEBLUR_OK;
}

DeblurStatus tone_of_light(const DeblurImage *image, bool linear, Tone *tone, DeblurError *error)
{
    *tone = (Tone){0, 1, linear};
    return linear ? image_curve(image, &tone->curve, error) : DEBLUR_OK;
}

DeblurStatus tone_choose(Levels levels, Tone light, Tone *tone, DeblurError *error)
{
    const float low = levels.low, high = levels.high;
    *tone = light;
    /* Noise may overshoot a little. */
    const bool on_unit_scale = low > -0.5F && high < 1.5F && (levels.depth != 32 || high - low > 0.05F);
    if (on_unit_scale)
        return DEBLUR_OK;
    tone->black = tone_to_work(&light, low);
    tone->range = high > low ? tone_to_work(&light, high) - tone->black : 1;
    if (!isnormal(tone->range))
        return FAIL(error, DEBLUR_ERROR_DATA, "samples from %g to %g are out of range; scale them first", low,
                    high);
    return DEBLUR_OK;
}

void tone_stretch_counts(Tone *tone, Levels levels, bool keep_zero)
{
    if (levels.depth == 8 || !tone_is_identity(tone) || levels.high <= levels.low)
        return;
    const bool has_offset =
        levels.high < 0 || (!keep_zero && (levels.low < 0 || 2 * levels.low > levels.high));
    const float black = has_offset ? levels.low : 0;
    if (levels.high - black <= 0.5F)
        *tone = (Tone){black, levels.high - black};
}

double tone_gain(const Tone *tone, const DeblurImage *image)
{
    if (!tone->linear)
        return 1 / tone->range;
    const float step = 1e-3F;
    const size_t stride = image_samples(image) / 10007 + 1;
    double sum = 0, count = 0;
    for (size_t k = 0; k < image_samples(image); k += stride)
        if (isfinite(image->samples[k])) {
            sum +=
                square(tone_to_work(tone, image->samples[k] + step) - tone_to_work(tone, image->samples[k]));
            count++;
        }
    return fmax(sqrt(sum / count) / step, 1e-30);
}

void image_to_work(DeblurImage *image, const Tone *tone)
{
    const size_t count = tone_is_identity(tone) ? 0 : image_samples(image);
#pragma omp parallel for num_threads(team_size())
    for (size_t k = 0; k < count; k++)
        image->samples[k] = tone_to_work(tone, image->samples[k]);
}

void image_to_file(DeblurImage *image, const Tone *tone)
{
    const int rows = tone_is_identity(tone) ? 0 : image->height * image->channels;
#pragma omp parallel for num_threads(team_size())
    for (int y = 0; y < rows; y++) {
        float *row = image->samples + at(0, y, image->width);
        tone_row_to_file(tone, row, row, image->width);
    }
}

static DeblurStatus fill_flagged(DeblurImage *image, const uint8_t *flags, DeblurError *error)
{
    float *trust = allocate(image_pixels(image), sizeof *trust);
    bool sound = trust != NULL;
    for (size_t k = 0; sound && k < image_pixels(image); k++)
        trust[k] = !flags[k];
    for (int c = 0; sound && c < image->channels; c++)
        sound = inpaint(image_plane(image, c), trust, image->width, image->height);
    free(trust);
    return sound ? DEBLUR_OK : FAIL_MEMORY(error);
}

DeblurStatus working_copy(const DeblurImage *original, const Tone *tone, const uint8_t *flags,
                          WorkingCopy *copy, DeblurError *error)
{
    *copy = (WorkingCopy){original, NULL};
    if (tone_is_identity(tone) && !flags)
        return DEBLUR_OK;
    TRY(memory_check(sizeof(float) * (double)image_samples(original), "a working copy of the picture",
                     error));
    TRY(image_crop(original, image_region(original), &copy->owned, error));
    image_to_work(copy->owned, tone);
    Quantisation *jpeg = &copy->owned->metadata->quantisation;
    const float gain = (float)tone_gain(tone, original);
    for (int k = 0; k < LENGTH(jpeg->steps); k++)
        jpeg->steps[k] *= gain;
    copy->image = copy->owned;
    return flags ? fill_flagged(copy->owned, flags, error) : DEBLUR_OK;
}
