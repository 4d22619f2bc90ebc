/* deblur_restore: finds out what the shots do not say, then restores them. */
#include <stdlib.h>

#include "core/clock.h"
#include "core/numeric.h"
#include "core/options.h"
#include "measure/align.h"
#include "measure/glare.h"
#include "measure/noise.h"
#include "pipeline/check.h"
#include "pipeline/result.h"
#include "pipeline/working_copy.h"
#include "restore/solve.h"

/* What a scene borrows. */
typedef struct Belongings {
    WorkingCopy copies[DEBLUR_MAX_SHOTS];
    DeblurKernel *corrected[DEBLUR_MAX_SHOTS];
    uint8_t *glare[DEBLUR_MAX_SHOTS];
} Belongings;

static DeblurStatus check_shapes(const DeblurShot *shots, int count, const DeblurImage *reference,
                                 DeblurError *error)
{
    for (int i = 1; i < count; i++)
        if (image_check_same_shape(shots[0].image, shots[i].image, error)) {
            error_prefix(error, "shots 1 and %d", i + 1);
            return DEBLUR_ERROR_DATA;
        }
    if (reference && image_check_same_shape(shots[0].image, reference, error)) {
        error_prefix(error, "the shot and the reference");
        return DEBLUR_ERROR_DATA;
    }
    return DEBLUR_OK;
}

static float clip_level(const DeblurImage *image, const Tone *tone, const DeblurOptions *options)
{
    if (image->depth == 32 || options->plain)
        return INFINITY;
    /* Compression ripples a clipped area a little below white. */
    const float tolerance = image->metadata->quantisation.known ? 3.5F / 255 : 0.5F / 65535;
    return tone_to_work(tone, 1 - tolerance);
}

static DeblurStatus find_noise(Observation *shot, double gain, const DeblurOptions *options,
                               DeblurKernel **corrected, DeblurError *error)
{
    const bool refines = options->refine_blur && !options->plain;
    if (options->noise < 0 || refines)
        TRY(noise_estimate(shot, refines ? corrected : NULL, error));
    if (*corrected) {
        note(options, "the shot clearly shows %s and not %s, so that is used; --exact-blur prevents this",
             (*corrected)->label, shot->kernel->label);
        shot->kernel = *corrected;
    }
    if (options->noise >= 0) {
        const double sigma = hypot(options->noise / 255 * gain, noise_of_rounding(shot->image));
        shot->noise = (NoiseModel){.sigma = sigma, .jpeg = shot->image->metadata->quantisation};
    }
    return DEBLUR_OK;
}

static DeblurStatus line_up(Scene *scene, int index, const DeblurOptions *options, DeblurError *error)
{
    Observation *shot = &scene->shots[index];
    double likeness;
    TRY(align_shot(&scene->shots[0], shot, &likeness, error));
    if (likeness < 0.9)
        note(options,
             "shots 1 and %d correlate by only %.2f; check that they show one scene, neither turned nor "
             "zoomed",
             index + 1, likeness);
    return DEBLUR_OK;
}

static DeblurStatus observe(Scene *scene, Belongings *own, const DeblurShot *shots,
                            const DeblurOptions *options, DeblurResult *result, DeblurError *error)
{
    const DeblurImage *images[DEBLUR_MAX_SHOTS] = {0};
    for (int i = 0; i < scene->count; i++)
        images[i] = shots[i].image;
    TRY(tone_choose(images, scene->count, options->linear, &scene->tone, error));
    for (int i = 0; i < scene->count; i++) {
        Observation *shot = &scene->shots[i];
        const double gain = tone_gain(&scene->tone, images[i]);
        TRY(working_copy(images[i], &scene->tone, &own->copies[i], error));
        *shot = (Observation){own->copies[i].image, shots[i].kernel, .exposure = 1,
                              .clip_level = clip_level(images[i], &scene->tone, options)};
        shot->noise = (NoiseModel){noise_upper_bound(shot->image, image_region(shot->image)),
                                   .jpeg = shot->image->metadata->quantisation};
        TRY(glare_find(shot, &own->glare[i], error));
        shot->glare = own->glare[i];
        TRY(find_noise(shot, gain, options, &own->corrected[i], error));
        if (i > 0 && options->align)
            TRY(line_up(scene, i, options, error));
        result->noise[i] = options->noise < 0 ? 255 * shot->noise.sigma / gain : options->noise;
        result->shift_x[i] = shot->shift_x;
        result->shift_y[i] = shot->shift_y;
        result->exposure[i] = shot->exposure;
    }
    return DEBLUR_OK;
}

DeblurStatus deblur_restore(const DeblurShot *shots, int count, const DeblurOptions *options,
                            DeblurResult **result, DeblurError *error)
{
    const double started = clock_seconds();
    *result = NULL;
    options = options_or_defaults(options);
    TRY(check_request(options, false, count, error));
    TRY(check_shapes(shots, count, options->reference, error));
    Scene scene = {
        .count = count, .periodic = options->boundary == DEBLUR_PERIODIC, .reference = options->reference};
    Belongings own = {0};
    DeblurRegion region;
    DeblurStatus status = result_new(shots[0].image, options, &region, result, error);
    if (!status)
        status = observe(&scene, &own, shots, options, *result, error);
    if (!status)
        status = restore_scene(&scene, region, options, *result, error);
    if (!status)
        glare_put_back(&scene, region, (*result)->image);
    for (int i = 0; i < count; i++) {
        deblur_image_free(own.copies[i].owned);
        deblur_kernel_free(own.corrected[i]);
        free(own.glare[i]);
    }
    return result_finish(result, status, started);
}
