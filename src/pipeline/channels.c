#include "pipeline/channels.h"

#include "measure/channel_blurs.h"
#include "measure/noise.h"
#include "restore/solve.h"

/* Air and lenses give each colour a seeing of its own. One kernel for all would colour the white stars. */
static DeblurStatus fit_channels_to_stars(const ObservedScene *observed, DeblurKernel **kernels,
                                          DeblurError *error)
{
    const DeblurImage *image = observed->scene.shots->image;
    for (int c = 0; observed->field.count > 0 && image->channels == 3 && c < 3; c++)
        TRY(kernel_of_stars(&observed->field, image, c, &kernels[c], error));
    return DEBLUR_OK;
}

DeblurStatus observe_channels(ObservedScene *observed, const ObservingPlan *plan, const Listener *listener,
                              DeblurError *error)
{
    const Observation *shot = observed->scene.shots;
    DeblurKernel **kernels = observed->of_channels;
    if (observed->count > 1 || plan->channels == ONE_BLUR_FOR_ALL)
        return DEBLUR_OK;
    if (!is_starry(&observed->scene))
        TRY(find_channel_blurs(shot, kernels, error));
    else if (plan->channels == FIT_LENS_OR_STARS && shot->kernel->family == DEBLUR_MOFFAT)
        TRY(fit_channels_to_stars(observed, kernels, error));
    if (!kernels[0])
        return DEBLUR_OK;
    note(listener, "red, green and blue show %s, %s and %s, so each gets its own", kernels[0]->label,
         kernels[1]->label, kernels[2]->label);
    for (int c = 0; c < 3; c++) {
        const DeblurImage image = image_channel(shot->image, c);
        Observation own = *shot;
        own.image = &image;
        own.kernel = kernels[c];
        if (!plan->is_noise_given && !is_starry(&observed->scene))
            TRY(noise_estimate(&own, &(FlatBlocks){.curve = shot->noise.curve}, NULL, error));
        observed->channel_noise[c] = own.noise;
    }
    return DEBLUR_OK;
}

DeblurStatus restore_observed(const ObservedScene *observed, DeblurRegion region, const Method *method,
                              const Listener *listener, DeblurResult *result, DeblurError *error)
{
    if (!observed->of_channels[0])
        return restore_scene(&observed->scene, region, method, listener, result, error);
    for (int c = 0; c < 3; c++) {
        Scene scene = observed->scene;
        const DeblurImage shot = image_channel(scene.shots->image, c),
                          sharp = scene.reference ? image_channel(scene.reference, c) : shot;
        DeblurImage restored = image_channel(result->image, c);
        DeblurResult part = {&restored};
        Listener stage = listener_of_stage(listener, c / 3.0, (c + 1) / 3.0);
        stage.monitor = c == 1 ? stage.monitor : NULL;
        scene.reference = scene.reference ? &sharp : NULL;
        scene.shots->image = &shot;
        scene.shots->kernel = observed->of_channels[c];
        scene.shots->noise = observed->channel_noise[c];
        TRY(restore_scene(&scene, region, method, &stage, &part, error));
        result->iterations = c == 1 ? part.iterations : result->iterations;
    }
    return DEBLUR_OK;
}
