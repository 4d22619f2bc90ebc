#include "correct/forecast.h"

#include "blur/kernel.h"

static void add_pixel(double *sums, const Corrector *corrector, int x, int y)
{
    const Views *views = &corrector->views;
    const int channels = views->restoration->shot->channels;
    const CorrectedPixel pixel = corrected_pixel(corrector, x, y);
    for (int c = 0; c < channels; c++) {
        const float corrected = clamp_unit(pixel.samples[c]), result = views_row(views, VIEW_RESULT, c, y)[x];
        for (ViewId view = VIEW_SHOT; view < VIEW_COUNT; view++)
            sums[SUM_SHOT_FROM_RESULT + view - VIEW_SHOT] +=
                square(views_row(views, view, c, y)[x] - result) / channels;
        for (ViewId view = VIEW_RESULT; view <= VIEW_SHOT; view++) {
            const float *here = views_row(views, view, c, y) + x;
            const double squared =
                square(here[1] - *here) + square(views_row(views, view, c, y + 1)[x] - *here);
            sums[SUM_CORRECTED_FROM_RESULT + view] += square(corrected - *here) / channels;
            sums[SUM_SQUARED_SLOPES + view] += squared / channels;
            sums[SUM_SLOPES + view] += sqrt(squared) / channels;
        }
    }
    for (Picture which = 0; which < PICTURE_COUNT; which++)
        sums[SUM_EXPECTED_ERRORS + which] += expected_error(corrector, which, x, y);
    sums[SUM_BACK] += pixel.back;
    sums[SUM_PIXELS]++;
}

DeblurStatus evidence_gather(Evidence *evidence, const Restoration *restoration, const DeblurRegion *windows,
                             int count, DeblurError *error)
{
    Corrector corrector;
    bool sound = corrector_init(&corrector, restoration, windows->width, windows->height);
    for (const DeblurRegion *window = windows; sound && window < windows + count; window++) {
        sound = corrector_run(&corrector, window->x, window->y, (GainHint){HINT_NONE});
        for (int y = 0; sound && y < window->height; y++)
            for (int x = 0; x < window->width; x++)
                add_pixel(evidence->sums, &corrector, x, y);
    }
    corrector_free(&corrector);
    return sound ? DEBLUR_OK : FAIL_MEMORY(error);
}

/* A perceptron, which tools/training/forecast.py fits to the true gains of simulated shots. */
DeblurStatus forecast_from(const Evidence *evidence, const DeblurKernel *kernel, Forecast *forecast,
                           DeblurError *error)
{
    const double unseen_error = 4e-5; /* 44 dB: an error under it counts for little */
    const double *sums = evidence->sums;
    Network *perceptron = network_new(forecast_model(), 1, 1);
    if (!perceptron)
        return FAIL_MEMORY(error);
    float *features = feature_at(&perceptron->input, 0, 0);
    for (Sum which = 0; which < SUM_BACK; which++) {
        const double mean = sums[which] / sums[SUM_PIXELS];
        features[which] = (float)log10((which < SUM_SLOPES ? mean : square(mean)) + unseen_error) + 3;
    }
    features[SUM_BACK] = (float)(sums[SUM_BACK] / sums[SUM_PIXELS]);
    features[SUM_BACK + 1] = (float)log10(kernel_spread(kernel));
    network_run(perceptron);
    const float *gains = feature_at(&perceptron->output, 0, 0);
    *forecast = (Forecast){.result_gain = gains[0], .corrected_gain = gains[1]};
    network_free(perceptron);
    return DEBLUR_OK;
}
