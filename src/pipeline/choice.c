#include "pipeline/choice.h"

#include "core/options.h"
#include "core/progress.h"
#include "correct/forecast.h"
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
        const Restoration restoration = restoration_of(observed, result->image, window);
        status = evidence_gather(evidence, &restoration, &window, 1, error);
    }
    deblur_result_free(result);
    return status;
}

static DeblurStatus try_windows(ObservedScene *observed, const DeblurShot *shot, const DeblurOptions *options,
                                double *gain, DeblurError *error)
{
    TRY(observe_samples(observed, shot, 1, options, error));
    TRY(observe_noise_and_shifts(observed, options, error));
    TRY(observe_channels(observed, true, options, error));
    const Restoration whole = restoration_of(observed, NULL, image_region(shot->image));
    const DeblurRegion cropped = region_intersect(whole.solved, options->crop);
    const DeblurRegion region = cropped.width > 0 && cropped.height > 0 ? cropped : whole.solved;
    DeblurRegion windows[TRIAL_WINDOWS] = {region};
    const bool is_small = at(0, region.height, region.width) <= at(0, TRIAL_WINDOWS * TRIAL_SIDE, TRIAL_SIDE);
    const int count = is_small ? 1 : telling_windows(&whole, region, TRIAL_SIDE, windows, TRIAL_WINDOWS);
    Evidence evidence = {0};
    for (int k = 0; k < count; k++) {
        Stage stage = {options, (double)k / count, (k + 1.0) / count};
        TRY(try_window(observed, stage_options(&stage), windows[k], &evidence, error));
    }
    *gain = forecast_from(&evidence, whole.kernel).corrected_gain;
    return count ? DEBLUR_OK : FAIL_MEMORY(error);
}

/* What the user has said of the shot holds, and how they want it restored does not. */
static DeblurOptions trial_options(const DeblurOptions *options, Proposal proposal)
{
    DeblurOptions trial = *options_or_defaults(NULL);
    trial.preset = DEBLUR_FAST;
    trial.refine_blur = false;
    trial.linear = options->linear || proposal.linear;
    trial.mask = options->mask ? options->mask : proposal.kernel->subject;
    trial.region = options->region;
    trial.crop = options->crop;
    trial.white = options->white;
    trial.boundary = options->boundary;
    trial.context = options->context;
    trial.progress = options->progress;
    return trial;
}

DeblurStatus try_proposals(const DeblurImage *shot, const Proposals *proposals, const DeblurOptions *options,
                           double *gains, DeblurError *error)
{
    for (int k = 0; k < proposals->count; k++) {
        const DeblurOptions whole = trial_options(options, proposals->items[k]);
        Stage stage = {&whole, (double)k / proposals->count, (k + 1.0) / proposals->count};
        const DeblurOptions own = stage_options(&stage);
        ObservedScene observed;
        const DeblurStatus status =
            try_windows(&observed, &(DeblurShot){shot, proposals->items[k].kernel}, &own, &gains[k], error);
        observed_free(&observed);
        TRY(status);
    }
    return DEBLUR_OK;
}

/* A few windows cannot tell near equals apart. The search has seen the whole frame, and a family's few
 * numbers are easier to reuse. */
int choose_proposal(const Proposals *proposals, const double *gains)
{
    const double for_favourite = 0.3, for_family = 0.2; /* in dB */
    int best = 0;
    double highest = -INFINITY;
    for (int k = 0; k < proposals->count; k++) {
        const double merit = gains[k] + for_favourite * (k == 0) +
                             for_family * (proposals->items[k].kernel->family != DEBLUR_SHAKE);
        best = merit > highest ? k : best;
        highest = fmax(highest, merit);
    }
    return best;
}

double confidence_in_gain(double gain)
{
    const double least_gain = 0.5; /* in dB */
    return gain > 0 ? gain / (gain + least_gain) : 0;
}
