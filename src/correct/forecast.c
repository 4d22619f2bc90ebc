#include "correct/forecast.h"

#include "blur/kernel.h"

static void add_pixel(Evidence *evidence, const Corrector *corrector, int x, int y)
{
    const Views *views = &corrector->views;
    const int channels = views->restoration->shot->channels;
    const CorrectedPixel pixel = corrected_pixel(corrector, x, y);
    for (int c = 0; c < channels; c++) {
        const float corrected = clamp_unit(pixel.samples[c]), result = views_row(views, VIEW_RESULT, c, y)[x],
                    shot = views_row(views, VIEW_SHOT, c, y)[x];
        evidence->corrected_from_result += square(corrected - result) / channels;
        evidence->corrected_from_shot += square(corrected - shot) / channels;
        evidence->result_from_shot += square(result - shot) / channels;
    }
    for (Judged which = 0; which < JUDGED_COUNT; which++)
        evidence->expected_errors[which] += expected_error(corrector, which, x, y);
    evidence->pixels++;
}

DeblurStatus evidence_gather(Evidence *evidence, const Restoration *restoration, const DeblurRegion *windows,
                             int count, DeblurError *error)
{
    Corrector corrector;
    const bool sound = corrector_init(&corrector, restoration, windows->width, windows->height);
    for (const DeblurRegion *window = windows; sound && window < windows + count; window++) {
        corrector_run(&corrector, window->x, window->y, NAN);
        for (int y = 0; y < window->height; y++)
            for (int x = 0; x < window->width; x++)
                add_pixel(evidence, &corrector, x, y);
    }
    corrector_free(&corrector);
    return sound ? DEBLUR_OK : FAIL_MEMORY(error);
}

static double level_of(const Evidence *evidence, double sum)
{
    const double unseen_error = 4e-5; /* 44 dB: an error under it counts for little */
    return log10(sum / evidence->pixels + unseen_error) + 3;
}

/* tools/training/corrector.py fits the weights to the true gains of simulated shots. */
Forecast forecast_from(const Evidence *evidence, const DeblurKernel *kernel)
{
    const double features[] = {level_of(evidence, evidence->expected_errors[JUDGED_CORRECTED]),
                               level_of(evidence, evidence->expected_errors[JUDGED_RESULT]),
                               level_of(evidence, evidence->expected_errors[JUDGED_SHOT]),
                               level_of(evidence, evidence->corrected_from_result),
                               level_of(evidence, evidence->corrected_from_shot),
                               level_of(evidence, evidence->result_from_shot),
                               log10(kernel_spread(kernel)),
                               1};
    Forecast forecast = {0};
    for (int k = 0; k < LENGTH(features); k++) {
        forecast.result_gain += forecast_weight(k) * features[k];
        forecast.corrected_gain += forecast_weight(LENGTH(features) + k) * features[k];
    }
    return forecast;
}
