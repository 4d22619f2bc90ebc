#include "estimate/trial.h"

#include "blur/grid.h"
#include "core/options.h"
#include "core/progress.h"
#include "pipeline/channels.h"
#include "pipeline/result.h"
#include "pipeline/review.h"

enum { TRIAL_SIDE = 256, TRIAL_WINDOWS = 3 };

static DeblurStatus try_window(const ObservedScene *observed, DeblurOptions options, DeblurRegion window,
                               Evidence *evidence, DeblurError *error)
{
    DeblurResult *result = NULL;
    options.crop = window;
    DeblurStatus status = result_new(observed->surveys->image, &options, &window, &result, error);
    if (!status)
        status = restore_observed(observed, window, &options, result, error);
    if (!status) {
        const DeblurImage *shot = observed->surveys->image;
        Restoration restoration = restoration_of(observed, result->image, window);
        restoration.kernel = grid_in_window(observed->scene.shots->kernel, window, shot->width, shot->height);
        status = evidence_gather(evidence, &restoration, &window, 1, error);
    }
    deblur_result_free(result);
    return status;
}

/* What the user has said of the shot holds, and how they want it restored does not. */
static DeblurOptions trial_options(const DeblurOptions *options, Hypothesis hypothesis)
{
    DeblurOptions trial = *options_or_defaults(NULL);
    trial.preset = DEBLUR_FAST;
    trial.refine_blur = false;
    trial.linear = options->linear || hypothesis.linear;
    trial.mask = options->mask ? options->mask : hypothesis.kernel->subject;
    trial.region = options->region;
    trial.crop = options->crop;
    trial.white = options->white;
    trial.boundary = options->boundary;
    trial.context = options->context;
    trial.progress = options->progress;
    return trial;
}

static DeblurStatus try_windows(ObservedScene *observed, const DeblurOptions *options, Trial *trial,
                                DeblurError *error)
{
    TRY(observe_noise_and_shifts(observed, options, error));
    TRY(observe_channels(observed, true, options, error));
    const Restoration whole = restoration_of(observed, NULL, image_region(observed->surveys->image));
    const DeblurRegion cropped = region_intersect(whole.solved, options->crop);
    const DeblurRegion region = cropped.width > 0 && cropped.height > 0 ? cropped : whole.solved;
    if (!trial->count && at(0, region.height, region.width) <= at(0, TRIAL_WINDOWS * TRIAL_SIDE, TRIAL_SIDE))
        trial->windows[trial->count++] = region;
    if (!trial->count)
        trial->count = telling_windows(&whole, region, TRIAL_SIDE, trial->windows, TRIAL_WINDOWS);
    for (int k = 0; k < trial->count; k++) {
        Stage stage = {options, (double)k / trial->count, (k + 1.0) / trial->count};
        TRY(try_window(observed, stage_options(&stage), trial->windows[k], &trial->evidence[k], error));
    }
    return trial->count ? DEBLUR_OK : FAIL_MEMORY(error);
}

DeblurStatus run_trial(const Analysis *analysis, const DeblurOptions *options, Hypothesis hypothesis,
                       Trial *trial, DeblurError *error)
{
    const DeblurOptions own = trial_options(options, hypothesis);
    ObservedScene observed = observed_borrow(&analysis->observed, hypothesis.kernel);
    DeblurStatus status = DEBLUR_OK;
    if (own.linear != options->linear || own.mask != options->mask)
        status =
            observe_samples(&observed, &(DeblurShot){analysis->image, hypothesis.kernel}, 1, &own, error);
    if (!status)
        status = try_windows(&observed, &own, trial, error);
    observed_free(&observed);
    return status;
}

DeblurStatus score_by_trial(const Analysis *analysis, Progress *progress, Hypothesis *hypothesis,
                            DeblurError *error)
{
    Stage stage = {progress->options, progress->done, (3 * progress->done + 1) / 4};
    const DeblurOptions own = stage_options(&stage);
    Trial trial = {0};
    progress->done = stage.end;
    TRY(run_trial(analysis, &own, *hypothesis, &trial, error));
    hypothesis->gain =
        forecast_from(trial.evidence, trial.count, grid_typical(hypothesis->kernel)).corrected_gain;
    hypothesis->gain = no_less_than(hypothesis->gain, hypothesis->least_gain);
    return DEBLUR_OK;
}
