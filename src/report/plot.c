#include "report/plot.h"

#include <math.h>

#include "report/groups.h"

static const char *const titles[QUANTITIES] = {[PLOT_PSNR] = "PSNR of the iterate (dB)",
                                               [PLOT_SSIM] = "SSIM of the iterate",
                                               [PLOT_CAUCHY_ERROR] = "Cauchy error",
                                               [PLOT_FIGURE_ERROR] = "Figure error",
                                               [PLOT_RESIDUAL] = "Residual (0-255)"};

static double value_of(const TracePoint *point, Quantity quantity)
{
    const double values[QUANTITIES] = {[PLOT_PSNR] = point->psnr,
                                       [PLOT_SSIM] = point->ssim,
                                       [PLOT_CAUCHY_ERROR] = point->cauchy_error,
                                       [PLOT_FIGURE_ERROR] = point->figure_error,
                                       [PLOT_RESIDUAL] = 255 * point->residual};
    return values[quantity];
}

bool plot_has(const Report *report, Quantity quantity)
{
    for (int k = 0; k < report->count; k++) {
        int count;
        const TracePoint *trace = entry_trace(&report->entries[k], &count);
        if (count && !isnan(value_of(trace, quantity)))
            return true;
    }
    return false;
}

/* Returns whether a point got a ring. */
static bool add_points(Chart *chart, const Entry *entry, Quantity quantity, Abscissa against)
{
    int count;
    const TracePoint *trace = entry_trace(entry, &count);
    for (const TracePoint *point = trace; point < trace + count; point++)
        chart_add_point(chart, (ChartPoint){against == BY_SECONDS ? point->seconds : point->index,
                                            value_of(point, quantity),
                                            .is_ringed = point->index == ceil(entry->iterations_to_exact)});
    return entry->iterations_to_exact < count;
}

static void plot_experiment(Chart *chart, const Report *report, Quantity quantity, Abscissa against)
{
    Groups groups;
    chart->curves.failed |= !groups_find(&groups, report->entries, report->count);
    const bool has_variants =
        groups.count && groups.items[groups.count - 1].mean.variant != groups.items->mean.variant;
    bool has_rings = false;
    for (const Group *group = groups.items; group < groups.items + groups.count; group++) {
        const char *setup = buffer_text(&group->mean.setup_name),
                   *variant = buffer_text(&group->mean.variant_name);
        chart_add_curve(chart, has_variants ? setup : variant, has_variants ? variant : setup);
        has_rings |= add_points(chart, &group->mean, quantity, against);
    }
    append_averaging(&chart->caption, &groups);
    if (has_rings)
        buffer_append_text(&chart->caption, " From a ring on, the result as it would be saved is exact.");
    groups_free(&groups);
}

void plot_runs(Chart *chart, const Report *report, Quantity quantity, Abscissa against)
{
    *chart = (Chart){against == BY_SECONDS ? "Seconds" : "Iteration", titles[quantity],
                     .is_logarithmic = quantity != PLOT_PSNR && quantity != PLOT_SSIM};
    append_conditions(&chart->caption, report->entries, report->count);
    if (report->simulated) {
        plot_experiment(chart, report, quantity, against);
        return;
    }
    for (const Entry *entry = report->entries; entry < report->entries + report->count; entry++) {
        if (!entry->trace.size)
            continue;
        chart_add_curve(chart, buffer_text(&entry->solver), buffer_text(&entry->picture));
        add_points(chart, entry, quantity, against);
    }
}

DeblurStatus plot_save(const Report *report, Quantity quantity, Abscissa against, const char *path,
                       DeblurError *error)
{
    Chart chart;
    plot_runs(&chart, report, quantity, against);
    const DeblurStatus status = chart_save(&chart, path, error);
    chart_free(&chart);
    return status;
}
