#include "pipeline/simulate.h"

#include <stdlib.h>

#include "blur/blur.h"
#include "core/clock.h"
#include "core/memory.h"
#include "core/numeric.h"
#include "core/random.h"
#include "core/threads.h"
#include "options/options.h"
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

static DeblurStatus make_shot(const DeblurImage *sharp, const DeblurKernel *kernel, Exposure exposure,
                              int index, DeblurImage **shot, DeblurError *error)
{
    Tone light;
    TRY(tone_of_light(sharp, exposure.linear, &light, error));
    TRY(memory_check(sizeof(float) * (double)image_samples(sharp), "a blurred copy", error));
    TRY(image_crop(sharp, image_region(sharp), shot, error));
    (*shot)->metadata->quantisation.known = false;
    (*shot)->metadata->is_test_shot = true;
    image_to_work(*shot, &light);
    TRY(blur_image(*shot, kernel, exposure.periodic, error));
    image_to_file(*shot, &light);
    if (exposure.noise > 0)
        add_noise(*shot, exposure.noise / 255, exposure.seed, index);
    return DEBLUR_OK;
}

DeblurStatus deblur_blur(const DeblurImage *sharp, const DeblurKernel *kernel, const DeblurOptions *options,
                         DeblurImage **blurred, DeblurError *error)
{
    *blurred = NULL;
    ExperimentPlan plan;
    Levels levels;
    TRY(plan_experiment(&plan, options_or_defaults(options), sharp, error));
    TRY(levels_of(&sharp, 1, &levels, error));
    const DeblurStatus status = make_shot(sharp, kernel, plan.exposure, 0, blurred, error);
    if (status) {
        deblur_image_free(*blurred);
        *blurred = NULL;
    }
    return status;
}

/* The units that the solver works in. */
static DeblurStatus choose_tone(Scene *scene, const ExperimentPlan *plan, DeblurImage *const *shots,
                                DeblurError *error)
{
    Levels levels;
    Tone light, rescaled;
    TRY(levels_of((const DeblurImage *const *)shots, scene->count, &levels, error));
    TRY(tone_of_light(scene->reference, plan->exposure.linear, &light, error));
    TRY(tone_choose(levels, light, &rescaled, error));
    scene->tone = plan->rescales ? rescaled : light;
    return DEBLUR_OK;
}

/* Nothing need be measured in a shot that was made here. */
static Observation known_shot(const DeblurImage *image, const DeblurKernel *kernel, double sigma)
{
    return (Observation){.image = image,
                         .kernel = kernel,
                         .noise = {.sigma = hypot(sigma, LEAST_NOISE)},
                         .exposure = 1,
                         .clip_level = INFINITY,
                         .blurred = image_region(image)};
}

static DeblurStatus make_start(Experiment *experiment, const ExperimentPlan *plan, DeblurError *error)
{
    const DeblurImage *sharp = experiment->scene.reference, *given = plan->starting_picture;
    if (given && (image_check_same_shape(sharp, given, error) || image_check_finite(given, error))) {
        error_prefix(error, "the picture and the start");
        return DEBLUR_ERROR_DATA;
    }
    if (given)
        TRY(image_crop(given, image_region(given), &experiment->start, error));
    else if (plan->starts_at_zero)
        TRY(deblur_image_new(sharp->width, sharp->height, sharp->channels, &experiment->start, error));
    if (experiment->start)
        image_to_work(experiment->start, &experiment->scene.tone);
    experiment->scene.start = experiment->start;
    return DEBLUR_OK;
}

/* b_i = A_i x + noise */
DeblurStatus experiment_set_up(Experiment *experiment, const ExperimentPlan *plan, const DeblurImage *sharp,
                               const DeblurKernel *const *kernels, int count, DeblurError *error)
{
    *experiment = (Experiment){
        .scene = {.periodic = plan->exposure.periodic, .darkest = -INFINITY, .reference = sharp}};
    Scene *scene = &experiment->scene;
    TRY(check_shot_count(count, error));
    scene->count = count;
    TRY(result_new(sharp, plan->crop, &experiment->region, &experiment->result, error));
    DeblurImage **blurred = experiment->result->blurred;
    for (int i = 0; i < count; i++)
        TRY(make_shot(sharp, kernels[i], plan->exposure, i, &blurred[i], error));

    TRY(choose_tone(scene, plan, blurred, error));
    for (int i = 0; i < count; i++) {
        TRY(working_copy(blurred[i], &scene->tone, NULL, &experiment->copies[i], error));
        const double sigma = plan->exposure.noise / 255 * tone_gain(&scene->tone, blurred[i]);
        scene->shots[i] = known_shot(experiment->copies[i].image, kernels[i], sigma);
        experiment->result->noise[i] = plan->exposure.noise;
    }
    return make_start(experiment, plan, error);
}

void experiment_free(Experiment *experiment)
{
    for (int i = 0; i < experiment->scene.count; i++)
        deblur_image_free(experiment->copies[i].owned);
    deblur_image_free(experiment->start);
    deblur_result_free(experiment->result);
}

/* The experiment: blur x once for each kernel, and then find it from all the copies. */
DeblurStatus run_experiment(const ExperimentPlan *plan, const DeblurImage *sharp,
                            const DeblurKernel *const *kernels, int count, DeblurResult **result,
                            DeblurError *error)
{
    const double started = clock_seconds();
    Experiment experiment;
    DeblurStatus status = experiment_set_up(&experiment, plan, sharp, kernels, count, error);
    if (!status)
        status = restore_scene(&experiment.scene, experiment.region, &plan->method, &plan->listener,
                               experiment.result, error);
    *result = experiment.result;
    experiment.result = NULL;
    experiment_free(&experiment);
    return result_finish(result, status, started);
}

DeblurStatus deblur_simulate(const DeblurImage *sharp, const DeblurKernel *const *kernels, int count,
                             const DeblurOptions *options, DeblurResult **result, DeblurError *error)
{
    *result = NULL;
    ExperimentPlan plan;
    TRY(plan_experiment(&plan, options_or_defaults(options), sharp, error));
    return run_experiment(&plan, sharp, kernels, count, result, error);
}
