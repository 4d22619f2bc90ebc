#include "pipeline/choice.h"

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
        const Restoration restoration = restoration_of(observed, result->image, window);
        status = evidence_gather(evidence, &restoration, &window, 1, error);
    }
    deblur_result_free(result);
    return status;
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

static DeblurStatus try_windows(ObservedScene *observed, const DeblurShot *shot, const DeblurOptions *options, Trial *trial, DeblurError *error)
{
    TRY(observe_samples(observed, shot, 1, options, error));
    TRY(observe_noise_and_shifts(observed, options, error));
    TRY(observe_channels(observed, true, options, error));
    const Restoration whole = restoration_of(observed, NULL, image_region(shot->image));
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

DeblurStatus run_trial(const DeblurImage *shot, Proposal proposal, const DeblurOptions *options, Trial *trial, DeblurError *error)
{
    const DeblurOptions own = trial_options(options, proposal);
    ObservedScene observed;
    const DeblurStatus status = try_windows(&observed, &(DeblurShot){shot, proposal.kernel}, &own, trial, error);
    observed_free(&observed);
    return status;
}

DeblurStatus try_proposals(const DeblurImage *shot, const Proposals *proposals, const DeblurOptions *options,
                           double *gains, DeblurError *error)
{
    for (int k = 0; k < proposals->count; k++) {
        Stage stage = {options, (double)k / proposals->count, (k + 1.0) / proposals->count};
        const DeblurOptions own = stage_options(&stage);
        Trial trial = {0};
        TRY(run_trial(shot, proposals->items[k], &own, &trial, error));
        gains[k] = forecast_from(trial.evidence, trial.count, grid_typical(proposals->items[k].kernel)).corrected_gain;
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
