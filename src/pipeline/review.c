#include "pipeline/review.h"

#include "blur/psf.h"
#include "core/memory.h"
#include "correct/forecast.h"
#include "correct/tiles.h"
#include "measure/grey.h"

enum { CHECK_SIDE = 96, CHECK_WINDOWS = 4, LOOK_SIDE = 160, LOOK_WINDOWS = 8 };

static const DeblurKernel *blur_of(const ObservedScene *observed, int channel)
{
    return observed->of_channels[channel] ? observed->of_channels[channel] : observed->scene.shots->kernel;
}

Restoration restoration_of(const ObservedScene *observed, const DeblurImage *result, DeblurRegion frame)
{
    const Observation *first = observed->scene.shots;
    const Tone *tone = &observed->scene.tone;
    return (Restoration){.shot = observed->surveys->image,
                         .flags = first->flags,
                         .result = result,
                         .frame = frame,
                         .solved = region_intersect(frame, first->blurred),
                         .kernel = psf_typical(first->kernel),
                         .blurs = {blur_of(observed, 0), blur_of(observed, 1), blur_of(observed, 2)},
                         .light = {0, 1, tone->linear, tone->curve},
                         .black = observed->shown.black,
                         .range = observed->shown.range,
                         .shots = observed->scene.count};
}

/* Most of a picture's error lies at its edges. Under a blur that varies, the best edges are the least
 * blurred, so then the windows are a fair sample. */
static DeblurStatus look_at(const Restoration *restoration, int side, int most, Forecast *forecast,
                            DeblurError *error)
{
    DeblurRegion windows[LOOK_WINDOWS];
    Evidence evidence = {0};
    const int count = choose_windows(restoration->shot, restoration->solved, side, side,
                                     !psf_varies(restoration->blurs[0]), windows, most);
    TRY(count ? evidence_gather(&evidence, restoration, windows, count, error) : FAIL_MEMORY(error));
    return forecast_from(&evidence, restoration->kernel, forecast, error);
}

DeblurStatus forecast_result(const Restoration *restoration, const Plan *plan, DeblurResult *result,
                             DeblurError *error)
{
    Forecast forecast;
    TRY(look_at(restoration, CHECK_SIDE, CHECK_WINDOWS, &forecast, error));
    result->expected_gain = expected_gain(forecast.result_gain, plan->evidence.is_confirmed);
    return DEBLUR_OK;
}

static GainHint choose_hint(const Restoration *restoration, Forecast forecast, BlurEvidence evidence)
{
    /* In dB. Where a losing result was promised less under simulated wrong kernels, one in four still lost.
     */
    const double worth_mending = 1.5;
    /* Detail from the other shots looks like ringing beside the first alone. */
    if (evidence.is_confirmed || (restoration->shots > 1 && forecast.result_gain > 0))
        return (GainHint){HINT_TRUST_RESULT};
    if (!evidence.won_its_trial && forecast.result_gain < 0 && forecast.corrected_gain < worth_mending)
        return (GainHint){HINT_GIVE_SHOT_BACK};
    return (GainHint){HINT_FORECAST, forecast.result_gain};
}

DeblurStatus correct_result(const Restoration *restoration, const Plan *plan, const Listener *listener,
                            DeblurResult *result, DeblurError *error)
{
    Forecast forecast;
    DeblurImage *corrected;
    TRY(look_at(restoration, LOOK_SIDE, LOOK_WINDOWS, &forecast, error));
    TRY(memory_check(sizeof(float) * (double)image_samples(result->image), "correcting this picture", error));
    TRY(image_crop(result->image, image_region(result->image), &corrected, error));
    /* Told of more blur than a place has, the corrector takes a good result there for ringing. */
    Restoration mildest = *restoration;
    if (psf_varies(restoration->blurs[0]))
        mildest.kernel = psf_sharpest(restoration->blurs[0]);
    const DeblurStatus status =
        correct_in_tiles(&mildest, choose_hint(restoration, forecast, plan->evidence),
                         plan->method.tiling.side, listener, corrected, &result->held_back, error);
    deblur_image_free(result->image);
    result->image = corrected;
    result->expected_gain = expected_gain(forecast.corrected_gain, plan->evidence.is_confirmed);
    result->corrected = true;
    return status;
}
