/* Blurring on purpose: deblur_blur, and the papers' experiment. */
#include <stdlib.h>

#include "blur/blur.h"
#include "core/clock.h"
#include "core/memory.h"
#include "core/numeric.h"
#include "core/options.h"
#include "core/random.h"
#include "core/threads.h"
#include "likelihood/working_copy.h"
#include "pipeline/check.h"
#include "pipeline/result.h"
#include "restore/solve.h"

static void add_noise(DeblurImage *image, double sigma, uint64_t seed, int shot)
{
    /* A stream to each row makes the noise the same for any number of threads. */
#pragma omp parallel for num_threads(team_size())
    for (int y = 0; y < image->height * image->channels; y++) {
        Random random = random_stream(seed, (uint64_t)shot << 32 | (uint64_t)y);
        float *row = image->samples + at(0, y, image->width);
        for (int x = 0; x < image->width; x++)
            row[x] += (float)(sigma * random_normal(&random));
    }
}

static DeblurStatus make_shot(const DeblurImage *sharp, const DeblurKernel *kernel,
                              const DeblurOptions *options, int index, DeblurImage **shot, DeblurError *error)
{
    Tone light;
    TRY(tone_of_light(sharp, options->linear, &light, error));
    TRY(memory_check(sizeof(float) * (double)image_samples(sharp), "a blurred copy", error));
    TRY(image_crop(sharp, image_region(sharp), shot, error));
    (*shot)->metadata->quantisation.known = false;
    (*shot)->metadata->is_test_shot = true;
    image_to_work(*shot, &light);
    TRY(blur_image(*shot, kernel, options->boundary != DEBLUR_FREE, error));
    image_to_file(*shot, &light);
    if (options->noise > 0)
        add_noise(*shot, options->noise / 255, options->seed, index);
    return DEBLUR_OK;
}

DeblurStatus deblur_blur(const DeblurImage *sharp, const DeblurKernel *kernel, const DeblurOptions *options,
                         DeblurImage **blurred, DeblurError *error)
{
    *blurred = NULL;
    options = options_or_defaults(options);
    Levels levels;
    TRY(check_options(options, true, error));
    TRY(levels_of(&sharp, 1, &levels, error));
    const DeblurStatus status = make_shot(sharp, kernel, options, 0, blurred, error);
    if (status) {
        deblur_image_free(*blurred);
        *blurred = NULL;
    }
    return status;
}

static DeblurStatus observe(Scene *scene, WorkingCopy *copies, const DeblurKernel *const *kernels,
                            const DeblurOptions *options, DeblurResult *result, DeblurError *error)
{
    for (int i = 0; i < scene->count; i++)
        TRY(make_shot(scene->reference, kernels[i], options, i, &result->blurred[i], error));
    Levels levels;
    TRY(levels_of((const DeblurImage *const *)result->blurred, scene->count, &levels, error));
    Tone light;
    TRY(tone_of_light(scene->reference, options->linear, &light, error));
    TRY(tone_choose(levels, light, &scene->tone, error));
    if (options->plain || scene->reference->depth != 32)
        scene->tone = light;
    for (int i = 0; i < scene->count; i++) {
        TRY(working_copy(result->blurred[i], &scene->tone, NULL, &copies[i], error));
        result->noise[i] = fmax(options->noise, 0);
        const double sigma = result->noise[i] / 255 * tone_gain(&scene->tone, result->blurred[i]);
        scene->shots[i] = (Observation){copies[i].image,
                                        kernels[i],
                                        {.sigma = hypot(sigma, LEAST_NOISE)},
                                        .exposure = 1,
                                        .clip_level = INFINITY,
                                        .blurred = image_region(scene->reference)};
    }
    return DEBLUR_OK;
}

DeblurStatus deblur_simulate(const DeblurImage *sharp, const DeblurKernel *const *kernels, int count,
                             const DeblurOptions *options, DeblurResult **result, DeblurError *error)
{
    const double started = clock_seconds();
    *result = NULL;
    options = options_or_defaults(options);
    TRY(check_request(options, true, count, error));
    Scene scene = {.count = count,
                   .periodic = options->boundary != DEBLUR_FREE,
                   .simulated = true,
                   .darkest = -INFINITY,
                   .reference = sharp};
    WorkingCopy copies[DEBLUR_MAX_SHOTS] = {0};
    DeblurRegion region;
    DeblurStatus status = result_new(sharp, options, &region, result, error);
    if (!status)
        status = observe(&scene, copies, kernels, options, *result, error);
    if (!status)
        status = restore_scene(&scene, region, options, *result, error);
    for (int i = 0; i < count; i++)
        deblur_image_free(copies[i].owned);
    return result_finish(result, status, started);
}
