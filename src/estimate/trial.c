#include "estimate/trial.h"

#include "blur/kernel.h"
#include "blur/psf.h"
#include "core/progress.h"
#include "correct/forecast.h"
#include "estimate/thresholds.h"
#include "image/resample.h"
#include "measure/grey.h"
#include "pipeline/channels.h"
#include "pipeline/result.h"
#include "pipeline/review.h"

enum { TRIAL_SIDE = 208, QUARTERS = 4, WIDEST_IN_TRIAL = 64 };

/* One guess, on one picture. */
typedef struct Trial {
    const SearchPlan *plan;
    Listener listener;
    Hypothesis hypothesis;
    Evidence evidence;
} Trial;

static DeblurStatus try_window(const ObservedScene *observed, Trial *trial, const Listener *listener,
                               DeblurRegion window, DeblurError *error)
{
    const TrialPlan *plan = &trial->plan->trial;
    const Method *method = psf_varies(trial->hypothesis.kernel) ? &plan->if_varying : &plan->usual;
    DeblurResult *result = NULL;
    DeblurStatus status = result_new(observed->surveys->image, window, &window, &result, error);
    if (!status)
        status = restore_observed(observed, window, method, listener, result, error);
    if (!status) {
        const DeblurImage *shot = observed->surveys->image;
        Restoration restoration = restoration_of(observed, result->image, window);
        restoration.kernel = psf_in_window(observed->scene.shots->kernel, window, shot->width, shot->height);
        status = evidence_gather(&trial->evidence, &restoration, &window, 1, error);
    }
    deblur_result_free(result);
    return status;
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

static DeblurStatus try_windows(ObservedScene *observed, DeblurRegion crop, Trial *trial, DeblurError *error)
{
    TRY(observe_noise_and_shifts(observed, &trial->plan->trial.observing, &trial->listener, error));
    const DeblurRegion blurred = observed->scene.shots->blurred;
    const DeblurRegion cropped = region_intersect(blurred, crop);
    DeblurRegion windows[QUARTERS];
    const int count = choose_trial_windows(
        observed->surveys->image, cropped.width > 0 && cropped.height > 0 ? cropped : blurred, windows);
    for (int k = 0; k < count; k++) {
        const Listener stage =
            listener_of_stage(&trial->listener, (double)k / count, (double)(k + 1) / count);
        TRY(try_window(observed, trial, &stage, windows[k], error));
    }
    return count ? DEBLUR_OK : FAIL_MEMORY(error);
}

static ObservingPlan observing_under(const SearchPlan *plan, const Hypothesis *hypothesis)
{
    const Light told = plan->observing.light, guessed = light_of(hypothesis->light);
    ObservingPlan own = plan->trial.observing;
    own.survey = plan->observing.survey;
    own.survey.finds_flaws = true;
    own.light = (Light){told.linear || guessed.linear, fmax(told.shoulder, guessed.shoulder)};
    return own;
}

/* The analysis has surveyed the shot already, unless the guess has an outline of its own. */
static DeblurStatus try_full_size(const Analysis *analysis, Trial *trial, DeblurError *error)
{
    const ObservingPlan plan = observing_under(analysis->plan, &trial->hypothesis);
    const DeblurImage channel = image_channel(analysis->observed.surveys->image, analysis->trial_channel);
    const DeblurShot shot = {&channel, trial->hypothesis.kernel};
    ObservedScene observed;
    DeblurStatus status = shot.kernel->subject && !plan.survey.selection.mask
                              ? observe_samples(&observed, &shot, 1, &plan, error)
                              : observe_again(&observed, analysis->observed.surveys, shot, &plan, error);
    if (!status)
        status = try_windows(&observed, analysis->plan->crop, trial, error);
    observed_free(&observed);
    return status;
}

/* The part to search stands for the user's choice. */
static DeblurStatus try_smaller(const Analysis *analysis, double factor, Trial *trial, DeblurError *error)
{
    ObservingPlan plan = observing_under(analysis->plan, &trial->hypothesis);
    plan.survey.selection = (Selection){region_shrink(analysis->shot.inner, factor)};
    plan.survey.white = 0;
    DeblurImage *image = NULL;
    ObservedScene small = {0};
    DeblurStatus status = shrink_shot(analysis, true, factor, &image, error);
    if (!status)
        status = observe_samples(&small, &(DeblurShot){image, trial->hypothesis.kernel}, 1, &plan, error);
    if (!status)
        status = try_windows(&small, (DeblurRegion){0}, trial, error);
    observed_free(&small);
    deblur_image_free(image);
    return status;
}

/* In dB. A forecast knows only the result, so a source's own evidence adds to it, or else the blur map's.
 * Sharp print and grass can read as streaked, so the probability of a streak counts only against a guess. */
static double second_opinion(const Analysis *analysis, const Hypothesis *hypothesis)
{
    const DeblurFamily family = hypothesis->kernel->family;
    const float *probability = analysis->usual.probability;
    if (hypothesis->kernel->subject || (hypothesis->is_confirmed && hypothesis->confidence == 0))
        return 0;
    const bool is_streak = family == DEBLUR_SHAKE || family == DEBLUR_MOTION;
    const double by_map = is_streak ? fmin(probability[CLASS_STREAKED], SURE) : probability[CLASS_ROUND];
    const double belief = hypothesis->confidence > 0 ? hypothesis->confidence : by_map;
    return GAIN_OF_BELIEF * (belief - SURE);
}

static double lead_of(const Analysis *analysis, const Hypothesis *hypothesis)
{
    if (hypothesis->gain < SURE_GAIN)
        return 0;
    const bool is_simple = (hypothesis->kernel->family != DEBLUR_SHAKE || hypothesis->is_confirmed) &&
                           !psf_varies(hypothesis->kernel);
    const bool is_jpeg = analysis->observed.surveys->image->metadata->quantisation.known;
    double share = is_simple ? LEAD_OF_SIMPLER : 0;
    if (is_jpeg && hypothesis->light != IN_SAMPLES)
        share += LEAD_OF_LIGHT_IN_JPEG;
    if (!is_jpeg && hypothesis->light == IN_SAMPLES)
        share += LEAD_OF_SAMPLES_OTHERWISE;
    return share * hypothesis->gain;
}

DeblurStatus score_by_trial(const Analysis *analysis, Progress *progress, Hypothesis *hypothesis,
                            DeblurError *error)
{
    const double end = (11 * progress->done + 1) / 12;
    Trial trial = {analysis->plan, listener_of_stage(&progress->listener, progress->done, end), *hypothesis};
    trial.listener.monitor = NULL;
    trial.listener.note = trial.listener.warning = NULL;
    progress->done = end;

    const double factor = (double)kernel_extent(psf_typical(hypothesis->kernel)) / WIDEST_IN_TRIAL;
    const bool is_smaller = hypothesis->stage == UNTRIED && factor > 1 && !hypothesis->kernel->subject;
    if (is_smaller)
        TRY(psf_shrink(hypothesis->kernel, factor, &trial.hypothesis.kernel, error));
    DeblurStatus status =
        is_smaller ? try_smaller(analysis, factor, &trial, error) : try_full_size(analysis, &trial, error);
    Forecast forecast = {0};
    if (!status)
        status = forecast_from(&trial.evidence, psf_typical(trial.hypothesis.kernel), &forecast, error);
    if (is_smaller)
        deblur_kernel_free(trial.hypothesis.kernel);

    const double gain = expected_gain(forecast.corrected_gain, hypothesis->is_confirmed) +
                        second_opinion(analysis, hypothesis) + analysis->plan->unseen_gain;
    hypothesis->gain = hypothesis->stage == TRIED_SMALLER ? fmin(hypothesis->gain, gain) : gain;
    hypothesis->lead = lead_of(analysis, hypothesis);
    hypothesis->stage = is_smaller ? TRIED_SMALLER : TRIED;
    return status;
}

DeblurStatus try_and_rank(const Analysis *analysis, Progress *progress, Hypotheses *hypotheses,
                          DeblurError *error)
{
    for (Hypothesis *own = hypotheses->items; own < hypotheses->items + hypotheses->count; own++)
        if (own->stage == UNTRIED)
            TRY(score_by_trial(analysis, progress, own, error));
    hypotheses_rank(hypotheses);
    return DEBLUR_OK;
}
