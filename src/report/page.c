#include "report/page.h"

#include <string.h>

#include "core/numeric.h"
#include "report/escape.h"
#include "report/plot.h"
#include "report/preview.h"
#include "report/table.h"

extern const unsigned char report_page_css[], report_page_js[];
extern const size_t report_page_css_size, report_page_js_size;

static const char head[] = "<!DOCTYPE html>\n<html lang=\"en\">\n<meta charset=\"utf-8\">\n"
                           "<meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\n"
                           "<title>deblur report</title>\n<link rel=\"icon\" href=\"data:,\">\n";

static const char how_to_compare[] = "<p class=\"aside\">Drag across a picture: the shot is on the left, "
                                     "and the result on the right. Whole pictures are JPEG previews.</p>\n";

static const char how_ranked[] = "<p class=\"aside\">The best run comes first: those that became exact by "
                                 "how soon, and the others by restored dB. "
                                 "That is the PSNR of the result as it would be saved, clipped and rounded. "
                                 "Iterate dB is that of the last iterate itself, where its curve ends. "
                                 "From the iteration &ldquo;exact at&rdquo; on, the saved result equals the "
                                 "original in every sample.</p>\n";

static void write_chart_part(Buffer *out, const Chart *chart, ChartPart part)
{
    Buffer drawing = {0};
    DeblurError error;
    if (chart_draw(chart, part, DRAW_SVG, &drawing, &error)) {
        buffer_append_text(out, "<p class=\"aside\">");
        append_markup(out, error.message);
        buffer_append_text(out, "</p>\n");
    } else {
        buffer_printf(out, "<img class=\"%s\" alt=\"", part.kind == ONE_PANEL ? "plot" : "legend");
        if (part.kind == ONE_PANEL)
            buffer_printf(out, "%s by iteration: ", chart->y_title);
        append_markup(out, part.kind == ONE_PANEL ? chart->panels.items[part.panel] : "The legend");
        buffer_append_text(out, "\" src=\"data:image/svg+xml;base64,");
        append_base64(out, &drawing);
        buffer_append_text(out, "\">\n");
    }
    buffer_free(&drawing);
}

/* Each panel is a picture of its own, so that they wrap on a narrow screen. */
static void write_plot(Buffer *out, const Report *runs, Quantity quantity)
{
    Chart chart;
    plot_runs(&chart, runs, quantity, BY_ITERATION);
    buffer_append_text(out, "<figure><div class=\"panels\">\n");
    for (int panel = 0; panel < chart.panels.count; panel++)
        write_chart_part(out, &chart, (ChartPart){ONE_PANEL, panel});
    if (runs->simulated)
        write_chart_part(out, &chart, (ChartPart){LEGEND_ALONE});
    buffer_append_text(out, "</div><figcaption>");
    append_markup(out, buffer_text(&chart.caption));
    buffer_append_text(out, "</figcaption></figure>\n");
    chart_free(&chart);
}

/* The first that the runs measured is in the open, and the others are folded away. */
static void write_plots(Buffer *out, const Report *runs)
{
    const Quantity first = plot_has(runs, PLOT_PSNR) ? PLOT_PSNR : PLOT_RESIDUAL;
    write_plot(out, runs, first);
    buffer_append_text(out, "<details><summary>The errors by iteration</summary>\n");
    for (Quantity quantity = 0; quantity < QUANTITIES; quantity++)
        if (quantity != first && plot_has(runs, quantity))
            write_plot(out, runs, quantity);
    buffer_append_text(out, "</details>\n");
}

static void append_run_name(Buffer *out, const Entry *entry)
{
    append_markup(out, buffer_text(entry->setup_name.size ? &entry->setup_name : &entry->blurs));
    buffer_append_text(out, ": ");
    append_markup(out, buffer_text(entry->variant_name.size ? &entry->variant_name : &entry->solver));
    if (entry->seed_index > 0)
        buffer_printf(out, ", seed %s", buffer_text(&entry->seed));
}

static bool shown_earlier(const Entry *entries, int before, const KernelView *view)
{
    for (int e = 0; e < before; e++) {
        int count;
        const KernelView *views = entry_kernels(&entries[e], &count);
        for (int k = 0; k < count; k++)
            if (strcmp(buffer_text(&views[k].name), buffer_text(&view->name)) == 0)
                return true;
    }
    return false;
}

static void write_kernels(Buffer *out, const Entry *entries, int entry_count)
{
    buffer_append_text(out, "<h3>Kernels</h3>\n<div class=\"kernels\">\n");
    for (int e = 0; e < entry_count; e++) {
        int count;
        const KernelView *views = entry_kernels(&entries[e], &count);
        for (int k = 0; k < count; k++) {
            if (shown_earlier(entries, e, &views[k]))
                continue;
            buffer_printf(out, "<figure><img alt=\"The kernel\"%s src=\"%s\"><figcaption>",
                          views[k].varies ? " class=\"wide\"" : "", buffer_text(&views[k].picture));
            append_markup(out, buffer_text(&views[k].name));
            buffer_printf(out, "<br>%s</figcaption></figure>\n", views[k].size);
            if (views[k].outline.size)
                buffer_printf(out,
                              "<figure><img alt=\"\" class=\"wide\" src=\"%s\"><figcaption>The outline of "
                              "the moving subject</figcaption></figure>\n",
                              buffer_text(&views[k].outline));
        }
    }
    buffer_append_text(out, "</div>\n");
}

static void write_slider(Buffer *out, const Buffer *before, const Buffer *after)
{
    buffer_printf(
        out,
        "<div class=\"slider\"><img alt=\"Before\" src=\"%s\"><img class=\"after\" alt=\"After\" src=\"%s\">"
        "<input type=\"range\" step=\"0.5\" autocomplete=\"off\" aria-label=\"Before and after\"></div>\n",
        buffer_text(before), buffer_text(after));
}

static void write_result(Buffer *out, const Entry *entry, bool is_shown)
{
    buffer_printf(out, "<div class=\"run\"%s>\n", is_shown ? "" : " hidden");
    if (entry->after.whole.size)
        write_slider(out, &entry->before.whole, &entry->after.whole);
    if (entry->after.detail.size) {
        buffer_append_text(out, "<figure>\n");
        write_slider(out, &entry->before.detail, &entry->after.detail);
        buffer_append_text(out, "<figcaption>A crop at 100%</figcaption></figure>\n");
    }
    buffer_append_text(out, "</div>\n");
}

/* The best run shows first. */
static void write_results(Buffer *out, const Entry *entries, int count)
{
    int best = 0;
    for (int e = 1; e < count; e++)
        best = run_beats(&entries[e], &entries[best]) ? e : best;
    buffer_printf(out, "<h3>Before and after</h3>\n<section>\n<label>Run <select autocomplete=\"off\"%s>\n",
                  count > 1 ? "" : " disabled");
    for (int e = 0; e < count; e++) {
        buffer_printf(out, "<option%s>", e == best ? " selected" : "");
        append_run_name(out, &entries[e]);
        if (!isnan(entries[e].iterations_to_exact))
            buffer_printf(out, ", exact at iteration %.0f", entries[e].iterations_to_exact);
        else if (!isnan(entries[e].psnr))
            buffer_printf(out, ", %.2f to %.2f dB", entries[e].blurred_psnr, entries[e].psnr);
        buffer_append_text(out, "</option>\n");
    }
    buffer_printf(out, "</select></label>\n%s", how_to_compare);
    for (int e = 0; e < count; e++)
        write_result(out, &entries[e], e == best);
    buffer_append_text(out, "</section>\n");
}

static void write_scene(Buffer *out, const Report *scene)
{
    const Entry *entries = scene->entries;
    const int count = scene->count;
    buffer_append_text(out, "<h2>");
    append_markup(out, buffer_text(&entries->picture));
    buffer_append_text(out, "</h2>\n");
    if (entries->trace.size)
        write_plots(out, scene);
    write_results(out, entries, count);
    write_kernels(out, entries, count);
}

/* One file of a batch. */
static void write_card(Buffer *out, Entry *entry)
{
    const char *outcome = outcome_name(entry_outcome(entry));
    buffer_printf(out, "<article class=\"%s\"><h2>", outcome);
    append_markup(out, buffer_text(&entry->picture));
    buffer_printf(out, "</h2>\n<p><strong>%s</strong> ", outcome);
    append_markup(out, buffer_text(entry->message.size ? &entry->message : &entry->blurs));
    buffer_append_text(out, "</p>\n");
    write_result(out, entry, true);
    if (!entry->kernels.size && !entry->trace.size) {
        buffer_append_text(out, "</article>\n");
        return;
    }
    buffer_append_text(out, "<details><summary>The blur and the iterations</summary>\n");
    if (entry->kernels.size)
        write_kernels(out, entry, 1);
    if (entry->trace.size)
        write_plots(out, &(Report){entry, 1});
    buffer_append_text(out, "</details></article>\n");
}

/* What needs a look comes first. */
static void write_sheet(Buffer *out, const Report *report)
{
    static const Outcome order[OUTCOMES] = {FAILED, DOUBTFUL, UNCHANGED, RESTORED, SKIPPED};
    buffer_append_text(out, "<p id=\"totals\"><strong>");
    append_outcome_counts(out, report->entries, report->count);
    buffer_printf(out, "</strong></p>\n%s<div class=\"sheet\">\n", how_to_compare);
    for (int k = 0; k < OUTCOMES; k++)
        for (Entry *entry = report->entries; entry < report->entries + report->count; entry++)
            if (entry_outcome(entry) == order[k])
                write_card(out, entry);
    buffer_append_text(out, "</div>\n<h2>Figures</h2>\n");
}

static bool has_result(const Entry *entries, int count)
{
    for (int e = 0; e < count; e++)
        if (entries[e].after.whole.size)
            return true;
    return false;
}

void page_html(Buffer *out, const Report *report)
{
    buffer_printf(out, "%s<style>\n%.*s</style>\n<h1>deblur report</h1>\n<pre>", head,
                  (int)report_page_css_size, (const char *)report_page_css);
    append_markup(out, report->command);
    Buffer conditions = {0};
    append_conditions(&conditions, report->entries, report->count);
    buffer_append_text(out, "</pre>\n<p>");
    append_markup(out, buffer_text(&conditions));
    buffer_free(&conditions);
    buffer_append_text(out, "</p>\n");
    if (report->is_batch)
        write_sheet(out, report);
    buffer_printf(out, "%s<div class=\"scroll\">\n", report->simulated ? how_ranked : "");
    table_html(out, report);
    buffer_append_text(out, "</div>\n");
    for (int first = 0; !report->is_batch && first < report->count; first += report_scene_size(report, first))
        if (has_result(&report->entries[first], report_scene_size(report, first)))
            write_scene(
                out, &(Report){&report->entries[first], report_scene_size(report, first), report->simulated});
    buffer_printf(out, "<p class=\"aside\">Made by deblur %s.</p>\n", deblur_version());
    buffer_printf(out, "<script>\n%.*s</script>\n</html>\n", (int)report_page_js_size,
                  (const char *)report_page_js);
}
