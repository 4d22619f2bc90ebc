#include "figure.h"

#include <stdio.h>

#include "trial.h"

Figure figure_of(Measure measure)
{
    static const Chart axes[] = {
        [STEP_LENGTH] = {"Iteration", "Length of the step", .is_logarithmic = true},
        [DISTANCE_TO_SOLUTION] = {"Iteration", "Distance to the solution", .is_logarithmic = true},
        [MEAN_SQUARED_ERROR] = {"Iteration", "Mean squared error", .is_logarithmic = true},
        [SIGNAL_TO_NOISE_RATIO] = {"Iteration", "SNR (dB)"},
        [SIGNAL_BY_SAMPLE] = {"Sample", "Value", .has_no_markers = true}};
    return (Figure){measure, axes[measure]};
}

void figure_add_signal(Figure *figure, const char *title, const double *signal, size_t samples)
{
    chart_add_curve(&figure->chart, title, "signal");
    for (size_t k = 0; k < samples; k++)
        chart_add_point(&figure->chart, (ChartPoint){(double)k, signal[k]});
}

void figure_save(Figure *figure, const char *name, const char *caption)
{
    char path[80];
    snprintf(path, sizeof path, "%s.pdf", name);
    buffer_printf(&figure->chart.caption, "%s Form: plain.", caption);
    DeblurError error;
    check(chart_save(&figure->chart, path, &error), &error);
    chart_free(&figure->chart);
}
