#include "pipeline/observe.h"

#include "blur/kernel.h"
#include "blur/psf.h"
#include "core/numeric.h"
#include "image/values.h"
#include "measure/flat_blocks.h"
#include "measure/noise.h"

static DeblurStatus choose_tone(ObservedScene *observed, const ObservingPlan *plan, DeblurError *error)
{
    Scene *scene = &observed->scene;
    Levels levels = {INFINITY, -INFINITY, observed->surveys->image->depth};
    for (int i = 0; i < scene->count; i++) {
        levels.low = fminf(levels.low, observed->surveys[i].low);
        levels.high = fmaxf(levels.high, observed->surveys[i].high);
    }
    levels = plan->levels ? *plan->levels : levels;
    Tone light;
    TRY(tone_of_light(observed->surveys->image, plan->light.linear, &light, error));
    light.curve.shoulder = (float)plan->light.shoulder;
    TRY(tone_choose(levels, light, &scene->tone, error));
    TRY(tone_choose(levels, (Tone){0, 1}, &observed->shown, error));
    tone_stretch_counts(&observed->shown, levels, false);
    if (plan->stretches_counts)
        tone_stretch_counts(&scene->tone, levels, scene->count > 1);
    scene->darkest = levels.low >= 0 && plan->bounds_at_black ? tone_to_work(&scene->tone, 0) : -INFINITY;
    return DEBLUR_OK;
}

static float clip_level(const Survey *survey, const Tone *tone)
{
    /* Compression ripples a clipped area a little below white. */
    const float ripple = survey->image->metadata->quantisation.known ? 3.5F / 255 : 0.5F / 65535;
    return isinf(survey->white) ? INFINITY
                                : tone_to_work(tone, survey->white - ripple * fabsf(survey->white));
}

/* From the surveys to the scene, in the working units of the plan's light. */
static DeblurStatus make_scene(ObservedScene *observed, const DeblurShot *shots, const ObservingPlan *plan,
                               DeblurError *error)
{
    Scene *scene = &observed->scene;
    *scene =
        (Scene){.count = observed->count, .periodic = plan->survey.periodic, .reference = plan->reference};
    TRY(choose_tone(observed, plan, error));
    for (int i = 0; i < scene->count; i++) {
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
    return DEBLUR_OK;
}

DeblurStatus observe_samples(ObservedScene *observed, const DeblurShot *shots, int count,
                             const ObservingPlan *plan, DeblurError *error)
{
    *observed = (ObservedScene){.count = count};
    Scene *scene = &observed->scene;
    SurveyPlan surveying = plan->survey;
    if (!surveying.selection.mask && count == 1 && shots->kernel)
        surveying.selection.mask = shots->kernel->subject;
    for (int i = 0; i < count; i++) {
        const DeblurImage *image =
            plan->reads_traces ? with_traces(shots[i].image, &observed->traced[i]) : shots[i].image;
        const DeblurKernel *mildest = shots[i].kernel ? psf_sharpest(shots[i].kernel) : NULL;
        TRY(survey_shot(&observed->surveys[i], image, mildest, &surveying, error));
    }
    TRY(make_scene(observed, shots, plan, error));
    /* Points stand out only in linear data. */
    if (plan->finds_background && shots->image->depth != 8 && !scene->tone.linear)
        find_stars(scene->shots, &observed->field);
    scene->sky_scatter = observed->field.is_found ? observed->field.peaks.scatter : 0;
    return DEBLUR_OK;
}

DeblurStatus observe_again(ObservedScene *observed, const Survey *survey, DeblurShot channel,
                           const ObservingPlan *plan, DeblurError *error)
{
    *observed = (ObservedScene){.surveys = {*survey}, .count = 1, .is_borrowed = true};
    observed->surveys->image = channel.image;
    return make_scene(observed, &channel, plan, error);
}

static DeblurStatus find_noise(ObservedScene *observed, int index, const FlatBlocks *flat,
                               const ObservingPlan *plan, const Listener *listener, DeblurError *error)
{
    Observation *shot = &observed->scene.shots[index];
    DeblurKernel **corrected = &observed->corrected[index];
    const bool refines = plan->refines_blur && !psf_varies(shot->kernel);
    if (is_starry(&observed->scene)) {
        /* Stars are as white as noise, so the spectrum cannot tell them apart. Taking them out leaves as much
         * again. */
        Peaks peaks;
        find_peaks(shot, &peaks);
        shot->noise = (NoiseModel){peaks.noise, .mismatch = square(peaks.noise), .corner = 1};
    } else if (has_coarse_grain(flat)) {
        /* Its power at the low frequencies, which the blur has left, is a few times that in the coarse band.
         */
        const double harm = 2;
        shot->noise = (NoiseModel){.sigma = harm * sqrt(flat->variance[COARSE_BAND])};
    } else if (!plan->is_noise_given || refines)
        TRY(noise_estimate(shot, flat, refines ? corrected : NULL, error));
    if (*corrected) {
        note(listener, "the shot clearly shows %s and not %s, so that is used; --exact-blur prevents this",
             (*corrected)->label, shot->kernel->label);
        shot->kernel = *corrected;
    }
    if (plan->is_noise_given) {
        const double gain = tone_gain(&observed->scene.tone, observed->surveys[index].image);
        shot->noise =
            (NoiseModel){.sigma = hypot(plan->noise / 255 * gain, shot->rounding), .jpeg = shot->noise.jpeg};
    }
    return DEBLUR_OK;
}

static DeblurStatus join_first(ObservedScene *observed, int index, const Listener *listener,
                               DeblurError *error)
{
    RegisteredShot *registered = &observed->registered[index];
    double correlation;
    TRY(register_to_first(observed->scene.shots, &observed->scene.shots[index], registered, &correlation,
                          error));
    if (correlation < 0.9 && registered->moved == 0 && !registered->stray)
        note(listener, "shots 1 and %d correlate by only %.2f; check that they show one scene", index + 1,
             correlation);
    return DEBLUR_OK;
}

/* A camera's offset behind cells bounds the scene more tightly than zero does.
 * In a photograph, a dark wall is no such bound. */
static void find_background(ObservedScene *observed, const FlatBlocks *flat)
{
    Scene *scene = &observed->scene;
    const Survey *survey = observed->surveys;
    const double deepest_noise = 7 * sqrt(flat->variance[COARSE_BAND]);
    const bool is_bound = survey->image->depth != 8 && !scene->tone.linear && !is_starry(scene) &&
                          flat->background > -INFINITY &&
                          tone_to_work(&scene->tone, survey->low) > flat->background - deepest_noise;
    if (is_bound)
        scene->darkest = fmaxf(scene->darkest, flat->background);
}

DeblurStatus observe_noise_and_shifts(ObservedScene *observed, const ObservingPlan *plan,
                                      const Listener *listener, DeblurError *error)
{
    Scene *scene = &observed->scene;
    for (int i = 0; i < scene->count; i++) {
        FlatBlocks flat = {.background = -INFINITY};
        if (plan->models_noise)
            TRY(measure_flat_blocks(&scene->shots[i], &scene->tone, &flat, error));
        TRY(find_noise(observed, i, &flat, plan, listener, error));
        observed->is_grainy |= i == 0 && has_coarse_grain(&flat);
        if (i == 0 && plan->finds_background)
            find_background(observed, &flat);
        if (i > 0 && plan->joining == LINE_UP)
            TRY(join_first(observed, i, listener, error));
        if (i > 0 && plan->joining == LEAVE_OUT_STRAYS)
            TRY(check_scene(scene->shots, scene->shots[i], &observed->registered[i].stray, error));
    }
    return DEBLUR_OK;
}

DeblurStatus observe_as_in(ObservedScene *observed, const ObservedScene *sample, DeblurError *error)
{
    Scene *scene = &observed->scene;
    scene->shots->kernel = sample->scene.shots->kernel;
    scene->shots->noise = sample->scene.shots->noise;
    scene->darkest = sample->scene.darkest;
    scene->sky_scatter = sample->scene.sky_scatter;
    observed->is_grainy = sample->is_grainy;
    for (int c = 0; sample->of_channels[0] && c < LENGTH(sample->of_channels); c++) {
        observed->channel_noise[c] = sample->channel_noise[c];
        TRY(kernel_copy(sample->of_channels[c], &observed->of_channels[c], error));
    }
    return DEBLUR_OK;
}

void observed_report(const ObservedScene *observed, const ObservingPlan *plan, DeblurResult *result)
{
    for (int i = 0; i < observed->scene.count; i++) {
        const Observation *shot = &observed->scene.shots[i];
        const Survey *survey = &observed->surveys[i];
        const RegisteredShot *registered = &observed->registered[i];
        result->noise[i] = plan->is_noise_given
                               ? plan->noise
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
