#include "correct/forecast.h"

#include "blur/kernel.h"

enum { HIDDEN_UNITS = 32 };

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
        for (ViewId view = VIEW_RESULT; view <= VIEW_SHOT; view++) {
            const float *here = views_row(views, view, c, y) + x;
            const double squared =
                square(here[1] - *here) + square(views_row(views, view, c, y + 1)[x] - *here);
            evidence->squared_slopes[view] += squared / channels;
            evidence->slopes[view] += sqrt(squared) / channels;
        }
    }
    evidence->back += pixel.back;
    for (Picture which = 0; which < PICTURE_COUNT; which++)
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

static Evidence sum_of(const Evidence *parts, int count)
{
    Evidence sum = {0};
    for (const Evidence *part = parts; part < parts + count; part++) {
        for (Picture which = 0; which < PICTURE_COUNT; which++)
            sum.expected_errors[which] += part->expected_errors[which];
        sum.corrected_from_result += part->corrected_from_result;
        sum.corrected_from_shot += part->corrected_from_shot;
        sum.result_from_shot += part->result_from_shot;
        for (ViewId view = VIEW_RESULT; view <= VIEW_SHOT; view++) {
            sum.squared_slopes[view] += part->squared_slopes[view];
            sum.slopes[view] += part->slopes[view];
        }
        sum.back += part->back;
        sum.pixels += part->pixels;
    }
    return sum;
}

static double level_of(const Evidence *evidence, double sum)
{
    const double unseen_error = 4e-5; /* 44 dB: an error under it counts for little */
    return log10(sum / evidence->pixels + unseen_error) + 3;
}

/* A perceptron, which tools/training/forecast.py fits to the true gains of simulated shots. */
Forecast forecast_from(const Evidence *parts, int count, const DeblurKernel *kernel)
{
    const Evidence sum = sum_of(parts, count), *evidence = &sum;
    const double features[] = {level_of(evidence, evidence->expected_errors[PICTURE_CORRECTED]),
                               level_of(evidence, evidence->expected_errors[PICTURE_RESULT]),
                               level_of(evidence, evidence->expected_errors[PICTURE_SHOT]),
                               level_of(evidence, evidence->corrected_from_result),
                               level_of(evidence, evidence->corrected_from_shot),
                               level_of(evidence, evidence->result_from_shot),
                               level_of(evidence, evidence->squared_slopes[VIEW_RESULT]),
                               level_of(evidence, evidence->squared_slopes[VIEW_SHOT]),
                               level_of(evidence, square(evidence->slopes[VIEW_RESULT]) / evidence->pixels),
                               level_of(evidence, square(evidence->slopes[VIEW_SHOT]) / evidence->pixels),
                               evidence->back / evidence->pixels,
                               log10(kernel_spread(kernel)),
                               1};
    Forecast forecast = {0};
    for (int unit = 0, next = 0; unit < HIDDEN_UNITS; unit++) {
        double input = 0;
        for (int k = 0; k < LENGTH(features); k++)
            input += forecast_weight(next++) * features[k];
        forecast.result_gain += forecast_weight(next++) * tanh(input);
        forecast.corrected_gain += forecast_weight(next++) * tanh(input);
    }
    return forecast;
}
