#include "pipeline/observe.h"

#include "blur/psf.h"
#include "core/numeric.h"
#include "core/options.h"
#include "image/values.h"
#include "measure/flat_blocks.h"
#include "measure/noise.h"
#include "prior/prior.h"

static PriorKind prior_kind(const DeblurOptions *options)
{
    const Prior *prior;
    return options->prior && !prior_find(options->prior, &prior, NULL) ? prior->kind : PRIOR_DENOISER;
}

static DeblurStatus choose_tone(ObservedScene *observed, const DeblurOptions *options, DeblurError *error)
{
    Scene *scene = &observed->scene;
    Levels levels = {INFINITY, -INFINITY, observed->surveys->image->depth};
    for (int i = 0; i < scene->count; i++) {
        levels.low = fminf(levels.low, observed->surveys[i].low);
        levels.high = fmaxf(levels.high, observed->surveys[i].high);
    }
    Tone light;
    TRY(tone_of_light(observed->surveys->image, options->linear, &light, error));
    light.curve.shoulder = (float)options->shoulder;
    TRY(tone_choose(levels, light, &scene->tone, error));
    TRY(tone_choose(levels, (Tone){0, 1}, &observed->shown, error));
    tone_stretch_counts(&observed->shown, levels, false);
    /* The published iteration, and a prior with fixed levels such as the box, work in the file's own units.
     */
    if (!options->plain && prior_kind(options) != PRIOR_POINTWISE)
        tone_stretch_counts(&scene->tone, levels, scene->count > 1);
    scene->darkest = levels.low >= 0 && !options->plain ? tone_to_work(&scene->tone, 0) : -INFINITY;
    return DEBLUR_OK;
}

static float clip_level(const Survey *survey, const Tone *tone)
{
    /* Compression ripples a clipped area a little below white. */
    const float ripple = survey->image->metadata->quantisation.known ? 3.5F / 255 : 0.5F / 65535;
    return isinf(survey->white) ? INFINITY
                                : tone_to_work(tone, survey->white - ripple * fabsf(survey->white));
}

DeblurStatus observe_samples(ObservedScene *observed, const DeblurShot *shots, int count,
                             const DeblurOptions *options, DeblurError *error)
{
    *observed = (ObservedScene){.scene = {.count = count,
                                          .periodic = options->boundary == DEBLUR_PERIODIC,
                                          .reference = options->reference},
                                .count = count};
    Scene *scene = &observed->scene;
    for (int i = 0; i < count; i++)
        TRY(survey_shot(&observed->surveys[i],
                        options->plain ? shots[i].image : with_traces(shots[i].image, &observed->traced[i]),
                        shots[i].kernel ? psf_sharpest(shots[i].kernel) : NULL, options, error));
    TRY(choose_tone(observed, options, error));
    for (int i = 0; i < count; i++) {
        const Survey *survey = &observed->surveys[i];
        TRY(working_copy(survey->image, &scene->tone, survey->flags, &observed->copies[i], error));
        const DeblurImage *image = observed->copies[i].image;
        scene->shots[i] = (Observation){
            .image = image,
            .kernel = shots[i].kernel,
            .noise = {noise_upper_bound(image, survey->inner), .jpeg = image->metadata->quantisation},
            .rounding = noise_of_rounding(image) / (image->depth == 32 ? 1 : scene->tone.range),
            .exposure = 1,
            .clip_level = clip_level(survey, &scene->tone),
            .flags = survey->flags,
            .blurred = survey->blurred,
            .inner = survey->inner};
    }
    /* Points stand out only in linear data. A prior that does not smooth would leave the background full of
     * grain. */
    if (shots->image->depth != 8 && !scene->tone.linear && !options->plain &&
        prior_kind(options) >= PRIOR_PENALTY)
        find_stars(scene->shots, &observed->field);
    scene->sky_scatter = observed->field.is_found ? observed->field.peaks.scatter : 0;
    return DEBLUR_OK;
}

ObservedScene observed_borrow(const ObservedScene *observed, const DeblurKernel *kernel)
{
    ObservedScene own = *observed;
    own.scene.shots->kernel = kernel;
    own.copies->owned = NULL;
    own.is_borrowed = true;
    return own;
}

static DeblurStatus find_noise(ObservedScene *observed, int index, const FlatBlocks *flat,
                               const DeblurOptions *options, DeblurError *error)
{
    Observation *shot = &observed->scene.shots[index];
    DeblurKernel **corrected = &observed->corrected[index];
    const bool refines = options->refine_blur && !options->plain && !psf_varies(shot->kernel);
    if (is_starry(
            &observed->scene)) { /* stars are as white as noise, so the spectrum cannot tell them apart */
        Peaks peaks;
        find_peaks(shot, &peaks);
        shot->noise = (NoiseModel){peaks.noise, .mismatch = square(peaks.noise),
                                   .corner = 1}; /* taking them out leaves as much again */
    } else if (options->noise < 0 || refines)
        TRY(noise_estimate(shot, flat, refines ? corrected : NULL, error));
    if (*corrected) {
        note(options, "the shot clearly shows %s and not %s, so that is used; --exact-blur prevents this",
             (*corrected)->label, shot->kernel->label);
        shot->kernel = *corrected;
    }
    if (options->noise >= 0) {
        const double gain = tone_gain(&observed->scene.tone, observed->surveys[index].image);
        shot->noise = (NoiseModel){.sigma = hypot(options->noise / 255 * gain, shot->rounding),
                                   .jpeg = shot->noise.jpeg};
    }
    return DEBLUR_OK;
}

static DeblurStatus join_first(ObservedScene *observed, int index, const DeblurOptions *options,
                               DeblurError *error)
{
    RegisteredShot *registered = &observed->registered[index];
    double correlation;
    TRY(register_to_first(observed->scene.shots, &observed->scene.shots[index], registered, &correlation,
                          error));
    if (correlation < 0.9 && registered->moved == 0 && !registered->stray)
        note(options, "shots 1 and %d correlate by only %.2f; check that they show one scene", index + 1,
             correlation);
    return DEBLUR_OK;
}

/* A camera's offset behind cells bounds the scene more tightly than zero does.
 * In a photograph, a dark wall is no such bound. */
static void find_background(ObservedScene *observed, const FlatBlocks *flat, const DeblurOptions *options)
{
    Scene *scene = &observed->scene;
    const Survey *survey = observed->surveys;
    const double deepest_noise = 7 * sqrt(flat->variance[COARSE_BAND]);
    const bool is_bound = survey->image->depth != 8 && !scene->tone.linear && !is_starry(scene) &&
                          flat->background > -INFINITY &&
                          tone_to_work(&scene->tone, survey->low) > flat->background - deepest_noise;
    /* Unless a prior has removed the noise, cutting off its lower half would add light. */
    if (is_bound && prior_kind(options) >= PRIOR_PENALTY)
        scene->darkest = fmaxf(scene->darkest, flat->background);
}

DeblurStatus observe_noise_and_shifts(ObservedScene *observed, const DeblurOptions *options,
                                      DeblurError *error)
{
    Scene *scene = &observed->scene;
    for (int i = 0; i < scene->count; i++) {
        FlatBlocks flat = {.background = -INFINITY};
        if (!options->plain)
            TRY(measure_flat_blocks(&scene->shots[i], &scene->tone, &flat, error));
        TRY(find_noise(observed, i, &flat, options, error));
        if (i == 0)
            find_background(observed, &flat, options);
        else if (options->align)
            TRY(join_first(observed, i, options, error));
        else if (!options->plain)
            TRY(check_scene(scene->shots, scene->shots[i], &observed->registered[i].stray, error));
    }
    return DEBLUR_OK;
}

void observed_report(const ObservedScene *observed, const DeblurOptions *options, DeblurResult *result)
{
    for (int i = 0; i < observed->scene.count; i++) {
        const Observation *shot = &observed->scene.shots[i];
        const Survey *survey = &observed->surveys[i];
        const RegisteredShot *registered = &observed->registered[i];
        result->noise[i] = options->noise >= 0
                               ? options->noise
                               : 255 * shot->noise.sigma / tone_gain(&observed->scene.tone, survey->image);
        result->shift_x[i] = shot->shift_x + registered->shift_x;
        result->shift_y[i] = shot->shift_y + registered->shift_y;
        result->turn[i] = registered->turn;
        result->moved[i] = registered->moved;
        result->stray[i] = registered->stray;
        result->exposure[i] = shot->exposure;
        result->white[i] = sample_to_value(value_line(survey->image), survey->white);
        result->left_out[i] = survey->left_out;
        result->noise_grows[i] = shot->noise.curve.grows;
    }
}

void observed_drop_strays(ObservedScene *observed)
{
    Scene *scene = &observed->scene;
    scene->count = 0;
    for (int i = 0; i < observed->count; i++)
        if (!observed->registered[i].stray)
            scene->shots[scene->count++] = scene->shots[i];
}

void observed_drop_copies(ObservedScene *observed)
{
    for (int i = 0; i < observed->count; i++) {
        deblur_image_free(observed->copies[i].owned);
        observed->copies[i] = (WorkingCopy){0};
        observed->scene.shots[i].image = NULL;
    }
}

void observed_free(ObservedScene *observed)
{
    observed_drop_copies(observed);
    for (int c = 0; c < LENGTH(observed->of_channels); c++)
        deblur_kernel_free(observed->of_channels[c]);
    for (int i = 0; i < observed->count; i++) {
        registered_shot_free(&observed->registered[i]);
        if (!observed->is_borrowed)
            survey_free(&observed->surveys[i]);
        deblur_kernel_free(observed->corrected[i]);
    }
}
