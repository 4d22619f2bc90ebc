#include "estimate/trial.h"

#include "blur/kernel.h"
#include "blur/psf.h"
#include "core/options.h"
#include "core/progress.h"
#include "correct/forecast.h"
#include "estimate/thresholds.h"
#include "image/resample.h"
#include "measure/grey.h"
#include "pipeline/channels.h"
#include "pipeline/result.h"
#include "pipeline/review.h"

enum { TRIAL_SIDE = 208, QUARTERS = 4, WIDEST_IN_TRIAL = 64 };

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
        restoration.kernel = psf_in_window(observed->scene.shots->kernel, window, shot->width, shot->height);
        status = evidence_gather(evidence, &restoration, &window, 1, error);
    }
    deblur_result_free(result);
    return status;
}

/* What the user has said of the shot holds, and how they want it restored does not. */
static DeblurOptions trial_options(const DeblurOptions *options, Hypothesis hypothesis)
{
    DeblurOptions trial = *options_or_defaults(NULL);
    trial.preset =
        psf_varies(hypothesis.kernel) ? DEBLUR_BALANCED : DEBLUR_FAST; /* a grid needs more steps */
    trial.refine_blur = false;
    options_add_light(&trial, options->linear, options->shoulder);
    options_add_light(&trial, hypothesis.linear, hypothesis.shoulder);
    trial.mask = options->mask ? options->mask : hypothesis.kernel->subject;
    trial.region = options->region;
    trial.crop = options->crop;
    trial.white = options->white;
    trial.boundary = options->boundary;
    trial.context = options->context;
    trial.progress = options->progress;
    return trial;
}

/* Most of a picture's error lies at its edges. Those of each quarter count, since the blur may vary. Returns
 * how many windows, or 0 without memory. */
static int choose_trial_windows(const DeblurImage *shot, DeblurRegion region, DeblurRegion *windows)
{
    const int width = region.width / 2, height = region.height / 2;
    if (at(0, height, width) <= at(0, TRIAL_SIDE, TRIAL_SIDE) || min_int(width, height) < WIDEST_IN_TRIAL)
        return choose_windows(shot, region, QUARTERS * TRIAL_SIDE, QUARTERS * TRIAL_SIDE, true, windows, 1);
    for (int k = 0; k < QUARTERS; k++)
        if (!choose_windows(
                shot, (DeblurRegion){region.x + k % 2 * width, region.y + k / 2 * height, width, height},
                TRIAL_SIDE, TRIAL_SIDE, true, &windows[k], 1))
            return 0;
    return QUARTERS;
}

static DeblurStatus try_windows(ObservedScene *observed, const DeblurOptions *options, Evidence *evidence,
                                DeblurError *error)
{
    observed->scene.is_trial = true;
    TRY(observe_noise_and_shifts(observed, options, error));
    TRY(observe_channels(observed, true, options, error));
    const DeblurRegion blurred = observed->scene.shots->blurred,
                       cropped = region_intersect(blurred, options->crop);
    DeblurRegion windows[QUARTERS];
    const int count = choose_trial_windows(
        observed->surveys->image, cropped.width > 0 && cropped.height > 0 ? cropped : blurred, windows);
    for (int k = 0; k < count; k++) {
        Stage stage = {options, (double)k / count, (double)(k + 1) / count};
        TRY(try_window(observed, stage_options(&stage), windows[k], evidence, error));
    }
    return count ? DEBLUR_OK : FAIL_MEMORY(error);
}

/* `analysed` is the shot under the options, which serves unless the hypothesis has its own light or outline.
 */
static DeblurStatus run_trial(const ObservedScene *analysed, const DeblurImage *shot,
                              const DeblurOptions *options, Hypothesis hypothesis, Evidence *evidence,
                              DeblurError *error)
{
    const DeblurOptions own = trial_options(options, hypothesis);
    ObservedScene observed = observed_borrow(analysed, hypothesis.kernel);
    DeblurStatus status = DEBLUR_OK;
    if (own.linear != options->linear || own.shoulder != options->shoulder || own.mask != options->mask)
        status = observe_samples(&observed, &(DeblurShot){shot, hypothesis.kernel}, 1, &own, error);
    if (!status)
        status = try_windows(&observed, &own, evidence, error);
    observed_free(&observed);
    return status;
}

/* The part to search stands for the user's choice. */
static DeblurStatus try_smaller(const Analysis *analysis, DeblurOptions options, double factor,
                                Hypothesis shrunk, Evidence *evidence, DeblurError *error)
{
    DeblurImage *image = NULL;
    ObservedScene small = {0};
    options_add_light(&options, shrunk.linear, shrunk.shoulder);
    options.mask = NULL;
    options.crop = (DeblurRegion){0};
    options.region = region_shrink(analysis->shot.inner, factor);
    options.white = 0;
    /* Only floats can be NaN, which would spread. The working copy has none. */
    DeblurStatus status = image_shrink(analysis->image->depth == 32 ? analysis->shot.image : analysis->image,
                                       factor, &image, error);
    if (!status) {
        image->depth = analysis->image->depth;
        status = observe_samples(&small, &(DeblurShot){image, NULL}, 1, &options, error);
    }
    if (!status)
        status = run_trial(&small, image, &options, shrunk, evidence, error);
    observed_free(&small);
    deblur_image_free(image);
    return status;
}

/* In dB. A forecast knows only the result, so a source's own evidence adds to it, or else the blur map's.
 * Sharp print and grass can read as streaked, so those odds count only against a guess. */
static double second_opinion(const Analysis *analysis, const Hypothesis *hypothesis)
{
    const DeblurFamily family = hypothesis->kernel->family;
    const float *odds = analysis->usual.odds;
    const double by_map = family == DEBLUR_SHAKE || family == DEBLUR_MOTION ? fmin(odds[CLASS_STREAKED], SURE)
                                                                            : odds[CLASS_ROUND];
    return hypothesis->kernel->subject
               ? 0
               : GAIN_OF_BELIEF * ((hypothesis->confidence > 0 ? hypothesis->confidence : by_map) - SURE);
}

DeblurStatus score_by_trial(const Analysis *analysis, Progress *progress, Hypothesis *hypothesis,
                            DeblurError *error)
{
    Stage stage = {progress->options, progress->done, (11 * progress->done + 1) / 12};
    const DeblurOptions own = stage_options(&stage);
    const double factor = (double)kernel_extent(psf_typical(hypothesis->kernel)) / WIDEST_IN_TRIAL;
    Hypothesis seen = *hypothesis;
    Evidence evidence = {0};
    progress->done = stage.end;
    hypothesis->was_tried_smaller = !seen.was_tried_smaller && factor > 1 && !seen.kernel->subject;
    if (hypothesis->was_tried_smaller)
        TRY(psf_shrink(hypothesis->kernel, factor, &seen.kernel, error));
    const DeblurStatus status =
        hypothesis->was_tried_smaller
            ? try_smaller(analysis, own, factor, seen, &evidence, error)
            : run_trial(&analysis->observed, analysis->image, &own, seen, &evidence, error);
    const double forecast = forecast_from(&evidence, psf_typical(seen.kernel)).corrected_gain;
    hypothesis->gain =
        fmin(seen.gain, no_less_than(forecast, seen.least_gain) + second_opinion(analysis, hypothesis));
    if (hypothesis->was_tried_smaller)
        deblur_kernel_free(seen.kernel);
    return status;
}
