#include "report/plot.h"

#include "core/numeric.h"
#include "report/escape.h"

enum { WIDTH = 440, HEIGHT = 340, LEFT = 62, RIGHT = WIDTH - 22, TOP = 14, BOTTOM = HEIGHT - 46 };
enum { LABEL_ROW = 17, TITLE_HEIGHT = 28, MAX_POINTS = 500 };

/* Okabe and Ito's colours, with their yellow darkened to show on white. */
static const char *const colours[] = {"#E69F00", "#56B4E9", "#009E73", "#CC79A7",
                                      "#0072B2", "#D55E00", "#000000", "#B8AC1F"};
static const char *const dashes[] = {"none", "7 4", "2 3", "10 3 2 3", "14 5", "4 7", "10 3 2 3 2 3", "1 6"};

static const char *const titles[QUANTITIES] = {"PSNR (dB)", "Cauchy error", "Figure error",
                                               "Residual (0-255)"};

typedef struct Scale {
    double low, high, tick;
} Scale;

/* Errors span decades, so they are plotted as logarithms. */
static double height_of(const DeblurIteration *iteration, Quantity quantity)
{
    const double values[QUANTITIES] = {iteration->psnr, iteration->cauchy_error, iteration->figure_error,
                                       255 * iteration->residual};
    return quantity == PLOT_PSNR ? values[quantity] : log10(values[quantity]);
}

/* About five ticks, at 1, 2 or 5 times a power of ten. */
static Scale round_scale(double low, double high, double least_tick)
{
    const double rough = fmax((high - low) / 6, least_tick), decade = pow(10, floor(log10(rough)));
    const double tick = decade * (rough <= decade       ? 1
                                  : rough <= 2 * decade ? 2
                                  : rough <= 5 * decade ? 5
                                                        : 10);
    const double first = floor(low / tick);
    return (Scale){first * tick, fmax(ceil(high / tick), first + 1) * tick, tick};
}

static double position(Scale scale, double value, double from, double to)
{
    return from + (to - from) * (value - scale.low) / (scale.high - scale.low);
}

static bool find_scales(const Entry *entries, int count, Quantity quantity, Scale *across, Scale *up)
{
    double low = INFINITY, high = -INFINITY, last = 1;
    for (int e = 0; e < count; e++) {
        int points;
        const DeblurIteration *trace = entry_trace(&entries[e], &points);
        for (int k = 0; k < points; k++) {
            const double height = height_of(&trace[k], quantity);
            low = isfinite(height) ? fmin(low, height) : low;
            high = isfinite(height) ? fmax(high, height) : high;
            last = fmax(last, trace[k].index);
        }
    }
    if (low > high)
        return false;
    *across = round_scale(0, last, 1);
    *up = round_scale(low, high, quantity == PLOT_PSNR ? 0.1 : 1);
    return true;
}

static void draw_axes(Buffer *out, Scale across, Scale up, Quantity quantity)
{
    for (long k = 0; k <= lround((up.high - up.low) / up.tick); k++) {
        const double value = up.low + (double)k * up.tick, y = position(up, value, BOTTOM, TOP);
        buffer_printf(
            out, "<path d=\"M%d %.1fH%d\" stroke=\"#ddd\"/><text x=\"%d\" y=\"%.1f\" text-anchor=\"end\">",
            LEFT, y, RIGHT, LEFT - 6, y + 5);
        if (quantity == PLOT_PSNR || fabs(value) <= 3)
            buffer_printf(out, "%g</text>\n", quantity == PLOT_PSNR ? value : pow(10, value));
        else
            buffer_printf(out, "1e%.0f</text>\n", value);
    }
    for (long k = 0; k <= lround(across.high / across.tick); k++) {
        const double value = (double)k * across.tick, x = position(across, value, LEFT, RIGHT);
        buffer_printf(out,
                      "<path d=\"M%.1f %dv5\" stroke=\"#444\"/><text x=\"%.1f\" y=\"%d\" "
                      "text-anchor=\"middle\">%g</text>\n",
                      x, BOTTOM, x, BOTTOM + 20, value);
    }
    buffer_printf(out, "<path d=\"M%d %dV%dH%d\" fill=\"none\" stroke=\"#444\"/>\n", LEFT, TOP, BOTTOM,
                  RIGHT);
    buffer_printf(out, "<text x=\"%d\" y=\"%d\" text-anchor=\"middle\">Iteration</text>\n",
                  (LEFT + RIGHT) / 2, HEIGHT - 6);
    buffer_printf(out, "<text transform=\"translate(14 %d) rotate(-90)\" text-anchor=\"middle\">%s</text>\n",
                  (TOP + BOTTOM) / 2, titles[quantity]);
}

static void begin_line(Buffer *out, const Entry *entry)
{
    buffer_printf(out,
                  "<path fill=\"none\" stroke=\"%s\" stroke-width=\"2\" stroke-dasharray=\"%s\" "
                  "stroke-linejoin=\"round\" d=\"",
                  colours[entry->combination % LENGTH(colours)],
                  dashes[entry->combination / LENGTH(colours) % LENGTH(dashes)]);
}

void append_run_name(Buffer *out, const Entry *entry)
{
    append_markup(out, buffer_text(&entry->blurs));
    buffer_append_text(out, ": ");
    append_markup(out, buffer_text(&entry->solver));
}

static void draw_curve(Buffer *out, const Entry *entry, Scale across, Scale up, Quantity quantity)
{
    int points;
    const DeblurIteration *trace = entry_trace(entry, &points);
    char pen = 'M';
    begin_line(out, entry);
    for (int k = 0; k < points; k++) {
        const double height = height_of(&trace[k], quantity);
        const bool thinned = k > MAX_POINTS / 5 && k < points - 1 && k % (points / MAX_POINTS + 1) != 0;
        if (thinned || !isfinite(height))
            continue;
        buffer_printf(out, "%c%.1f %.1f", pen, position(across, trace[k].index, LEFT, RIGHT),
                      position(up, height, BOTTOM, TOP));
        pen = 'L';
    }
    buffer_append_text(out, "\"><title>");
    append_run_name(out, entry);
    buffer_append_text(out, "</title></path>\n");
    const double exact = entry->iterations_to_exact;
    if (exact < points && isfinite(height_of(&trace[(int)exact], quantity)))
        buffer_printf(out, "<circle cx=\"%.1f\" cy=\"%.1f\" r=\"4\" fill=\"%s\"/>\n",
                      position(across, exact, LEFT, RIGHT),
                      position(up, height_of(&trace[(int)exact], quantity), BOTTOM, TOP),
                      colours[entry->combination % LENGTH(colours)]);
}

/* One solver's runs. */
typedef struct Panel {
    const Entry *entries;
    int count, width, height;
    Scale across, up;
    Quantity quantity;
} Panel;

static double last_height(const Panel *panel, int index)
{
    int points;
    const DeblurIteration *trace = entry_trace(&panel->entries[index], &points);
    while (points > 0 && !isfinite(height_of(&trace[points - 1], panel->quantity)))
        points--;
    return points ? position(panel->up, height_of(&trace[points - 1], panel->quantity), BOTTOM, TOP) : BOTTOM;
}

/* The run whose line ends next below that of `previous`, or the highest if that is -1. */
static int next_lower(const Panel *panel, int previous)
{
    const double above = previous < 0 ? -INFINITY : last_height(panel, previous);
    double highest = INFINITY;
    int next = 0;
    for (int e = 0; e < panel->count; e++) {
        const double y = last_height(panel, e);
        if ((y > above || (y == above && e > previous)) && y < highest) {
            highest = y;
            next = e;
        }
    }
    return next;
}

/* Each label stands as near to its line's end as the others allow, and a thin line leads to it. */
static void draw_labels(Buffer *out, const Panel *panel)
{
    double y = TOP - LABEL_ROW;
    for (int rank = 0, e = -1; rank < panel->count; rank++) {
        e = next_lower(panel, e);
        const Entry *entry = &panel->entries[e];
        const double lowest = panel->height - TITLE_HEIGHT - (panel->count - rank) * LABEL_ROW;
        y = fmin(fmax(last_height(panel, e), y + LABEL_ROW), lowest);
        buffer_printf(out,
                      "<path d=\"M%d %.1fL%d %.1fh10\" fill=\"none\" stroke=\"%s\" "
                      "stroke-width=\"1.2\"/><text x=\"%d\" y=\"%.1f\" font-size=\"13\">",
                      RIGHT + 3, last_height(panel, e), WIDTH - 4, y,
                      colours[entry->combination % LENGTH(colours)], WIDTH + 10, y + 4);
        append_markup(out, buffer_text(&entry->blurs));
        if (!isnan(entry->iterations_to_exact))
            buffer_printf(out, ": exact at %.0f", entry->iterations_to_exact);
        buffer_append_text(out, "</text>\n");
    }
}

static void draw_panel(Buffer *out, const Panel *panel, bool names_picture)
{
    buffer_printf(out, "<g transform=\"translate(0 %d)\"><text x=\"%d\" y=\"-4\" font-weight=\"bold\">",
                  TITLE_HEIGHT, LEFT);
    if (names_picture) {
        append_markup(out, buffer_text(&panel->entries->picture));
        buffer_append_text(out, ": ");
    }
    append_markup(out, buffer_text(&panel->entries->solver));
    buffer_append_text(out, "</text>\n");
    draw_axes(out, panel->across, panel->up, panel->quantity);
    for (int e = 0; e < panel->count; e++)
        draw_curve(out, &panel->entries[e], panel->across, panel->up, panel->quantity);
    draw_labels(out, panel);
    buffer_append_text(out, "</g>\n");
}

/* The first of a scene's panels, which all have its size. It has no runs if none measured the quantity. */
static Panel first_panel(const Entry *entries, int count, Quantity quantity)
{
    const double letter_width = 7.2;
    Panel panel = {entries, .quantity = quantity};
    const bool is_measured = find_scales(entries, count, quantity, &panel.across, &panel.up);
    for (int e = 0; is_measured && e < count; e++) {
        panel.count += entries[e].solver_index == entries->solver_index;
        const size_t letters =
            entries[e].blurs.size + (isnan(entries[e].iterations_to_exact) ? 0 : sizeof ": exact at 100");
        panel.width = max_int(panel.width, WIDTH + 20 + (int)(letter_width * (double)letters));
    }
    panel.height = TITLE_HEIGHT + max_int(HEIGHT, TOP + panel.count * LABEL_ROW);
    return panel;
}

bool plot_has(const Entry *entries, int count, Quantity quantity)
{
    return first_panel(entries, count, quantity).count > 0;
}

#define SVG_TEXT_STYLE "font-family=\"sans-serif\" font-size=\"14\" fill=\"#222\""

void plot_panels(Buffer *out, const Entry *entries, int count, Quantity quantity)
{
    buffer_append_text(out, "<div class=\"panels\">\n");
    for (Panel panel = first_panel(entries, count, quantity); panel.count && panel.entries < entries + count;
         panel.entries += panel.count) {
        buffer_printf(out,
                      "<svg class=\"plot\" viewBox=\"0 0 %d %d\" role=\"img\" aria-label=\"%s by "
                      "iteration\" " SVG_TEXT_STYLE ">\n",
                      panel.width, panel.height, titles[quantity]);
        draw_panel(out, &panel, false);
        buffer_append_text(out, "</svg>\n");
    }
    buffer_append_text(out, "</div>\n");
}

void plot_file(Buffer *out, const Report *report)
{
    Buffer body = {0};
    int width = WIDTH, height = 0;
    for (int first = 0, count; first < report->count; first += count) {
        count = report_scene_size(report, first);
        Panel panel = first_panel(&report->entries[first], count, PLOT_PSNR);
        for (int left = 0; panel.count && panel.entries < report->entries + first + count;
             panel.entries += panel.count) {
            buffer_printf(&body, "<g transform=\"translate(%d %d)\">\n", left, height);
            draw_panel(&body, &panel, true);
            buffer_append_text(&body, "</g>\n");
            left += panel.width;
            width = max_int(width, left);
        }
        height += panel.count ? panel.height : 0;
    }
    buffer_printf(out,
                  "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"%d\" height=\"%d\" viewBox=\"0 0 %d "
                  "%d\" " SVG_TEXT_STYLE ">\n"
                  "<rect width=\"100%%\" height=\"100%%\" fill=\"#fff\"/>\n%s</svg>\n",
                  width, height, width, height, buffer_text(&body));
    out->failed |= body.failed;
    buffer_free(&body);
}
