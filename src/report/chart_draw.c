/* Lays a chart out, at the size at which it is printed. */
#include "core/numeric.h"
#include "report/canvas.h"
#include "report/chart.h"
#include "report/pens.h"

enum { MARGIN = 4, AXIS_ROOM = 42, GAP = 18, SAMPLE_LENGTH = 24, MARKERS = 4 };
enum { ONE_COLUMN = 324, IN_A_PAGE = 270 }; /* the widths of a chart of one panel, and of a part */

typedef struct Scale {
    double low, high, tick;
} Scale;

typedef struct ChartLayout {
    const Chart *chart;
    ChartPart part;
    Scale across, up;
    double width;
    int columns;
} ChartLayout;

/* Where a panel's axes lie. */
typedef struct Frame {
    double left, top, width, height;
} Frame;

/* At most so many ticks, at 1, 2 or 5 times a power of ten. */
static Scale round_scale(double low, double high, int ticks, double least_tick)
{
    const double rough = fmax((high - low) / ticks, least_tick), decade = pow(10, floor(log10(rough)));
    double tick = 10 * decade;
    for (int factor = 5; factor > 0; factor /= 2)
        tick = rough <= factor * decade ? factor * decade : tick;
    const double first = floor(low / tick);
    return (Scale){first * tick, fmax(ceil(high / tick), first + 1) * tick, tick};
}

static void find_scales(ChartLayout *layout)
{
    const Chart *chart = layout->chart;
    const ChartPoint *points = (const ChartPoint *)chart->points.bytes;
    const size_t count = chart->points.size / sizeof *points;
    double low = count ? points->y : 0, high = low, last = 0;
    bool is_whole = true;
    for (size_t k = 0; k < count; k++) {
        low = fmin(low, points[k].y);
        high = fmax(high, points[k].y);
        last = fmax(last, points[k].x);
        is_whole &= points[k].x == floor(points[k].x);
    }
    layout->across = round_scale(0, last, layout->columns > 2 ? 4 : 6, is_whole ? 1 : 1e-6);
    layout->up = round_scale(low, high, 7, chart->is_logarithmic ? 1 : 1e-3);
}

static double x_of(const ChartLayout *layout, Frame frame, double value)
{
    return frame.left + frame.width * value / layout->across.high;
}

static double y_of(const ChartLayout *layout, Frame frame, double value)
{
    return frame.top + frame.height * (layout->up.high - value) / (layout->up.high - layout->up.low);
}

static void draw_rule(cairo_t *cairo, double x, double y, double right, double down, double grey)
{
    cairo_set_source_rgb(cairo, grey, grey, grey);
    cairo_set_line_width(cairo, 0.4);
    cairo_move_to(cairo, x, y);
    cairo_rel_line_to(cairo, right, down);
    cairo_stroke(cairo);
    cairo_set_source_rgb(cairo, 0, 0, 0);
}

static void draw_value(cairo_t *cairo, double right, double baseline, double value, bool is_power)
{
    Buffer text = {0};
    buffer_printf(&text, "%g", fabs(value) < 1e-12 ? 0 : value);
    if (is_power) {
        cairo_set_font_size(cairo, 0.75 * FONT_SIZE);
        canvas_text(cairo, right, baseline - 0.4 * FONT_SIZE, 1, buffer_text(&text));
        right -= canvas_text_width(cairo, buffer_text(&text));
        cairo_set_font_size(cairo, FONT_SIZE);
    }
    canvas_text(cairo, right, baseline, 1, is_power ? "10" : buffer_text(&text));
    buffer_free(&text);
}

static void draw_upward_axis(cairo_t *cairo, const ChartLayout *layout, Frame frame, bool is_labelled)
{
    const Scale up = layout->up;
    for (long k = 0; k <= lround((up.high - up.low) / up.tick); k++) {
        const double value = up.low + (double)k * up.tick, y = y_of(layout, frame, value);
        draw_rule(cairo, frame.left, y, frame.width, 0, 0.85);
        if (is_labelled)
            draw_value(cairo, frame.left - 3, y + FONT_SIZE / 3, value, layout->chart->is_logarithmic);
    }
    draw_rule(cairo, frame.left, frame.top, 0, frame.height, 0);
    if (!is_labelled)
        return;
    cairo_save(cairo);
    cairo_translate(cairo, MARGIN + FONT_SIZE - 1, frame.top + frame.height / 2);
    cairo_rotate(cairo, -M_PI / 2);
    canvas_text(cairo, 0, 0, 0.5, layout->chart->y_title);
    cairo_restore(cairo);
}

static void draw_level_axis(cairo_t *cairo, const ChartLayout *layout, Frame frame)
{
    const double bottom = frame.top + frame.height;
    const long last = lround(layout->across.high / layout->across.tick);
    Buffer text = {0};
    for (long k = 0; k <= last; k++) {
        const double value = (double)k * layout->across.tick, x = x_of(layout, frame, value);
        draw_rule(cairo, x, bottom, 0, 2.5, 0);
        buffer_truncate(&text, 0);
        buffer_printf(&text, "%.10g", value);
        canvas_text(cairo, x, bottom + LINE_HEIGHT + 1, k == last ? 0.7 : 0.5, buffer_text(&text));
    }
    buffer_free(&text);
    draw_rule(cairo, frame.left, bottom, frame.width, 0, 0);
    canvas_text(cairo, frame.left + frame.width / 2, bottom + 2 * LINE_HEIGHT + 1, 0.5,
                layout->chart->x_title);
}

/* Each curve has its markers at other places, so that curves which coincide all show. */
static void draw_markers(cairo_t *cairo, const ChartLayout *layout, Frame frame, const ChartCurve *curve)
{
    const ChartPoint *points = (const ChartPoint *)layout->chart->points.bytes + curve->first;
    const double phase = (curve->label + 0.5) / layout->chart->labels.count;
    for (int k = 0; k < MARKERS; k++) {
        const ChartPoint point = points[(size_t)((k + phase) / MARKERS * (double)curve->count)];
        pen_mark(cairo, curve->label, x_of(layout, frame, point.x), y_of(layout, frame, point.y));
    }
    for (size_t k = 0; k < curve->count; k++)
        if (points[k].is_ringed)
            pen_ring(cairo, x_of(layout, frame, points[k].x), y_of(layout, frame, points[k].y));
}

static void draw_line(cairo_t *cairo, const ChartLayout *layout, Frame frame, const ChartCurve *curve)
{
    const double least_move = 0.2; /* which print would show */
    const ChartPoint *points = (const ChartPoint *)layout->chart->points.bytes + curve->first;
    double last_x = -INFINITY, last_y = 0;
    for (size_t k = 0; k < curve->count; k++) {
        const double x = x_of(layout, frame, points[k].x), y = y_of(layout, frame, points[k].y);
        if (k + 1 < curve->count && hypot(x - last_x, y - last_y) < least_move)
            continue;
        cairo_line_to(cairo, x, y);
        last_x = x;
        last_y = y;
    }
    pen_stroke(cairo, curve->label);
}

static void draw_panel(cairo_t *cairo, const ChartLayout *layout, int panel, Frame frame, bool is_leftmost)
{
    const ChartCurve *curves = (const ChartCurve *)layout->chart->curves.bytes;
    const size_t count = layout->chart->curves.size / sizeof *curves;
    draw_upward_axis(cairo, layout, frame, is_leftmost);
    draw_level_axis(cairo, layout, frame);
    for (size_t k = 0; k < count; k++)
        if (curves[k].panel == panel && curves[k].count)
            draw_line(cairo, layout, frame, &curves[k]);
    for (size_t k = 0; k < count; k++)
        if (curves[k].panel == panel && curves[k].count && !layout->chart->has_no_markers)
            draw_markers(cairo, layout, frame, &curves[k]);
}

/* The panels from `first` up to `end`. Returns where they end. */
static double draw_panels(cairo_t *cairo, const ChartLayout *layout, int first, int end, double top)
{
    const double pitch = (layout->width - AXIS_ROOM - 2 * MARGIN + GAP) / layout->columns;
    Frame frame = {.width = pitch - GAP, .height = fmax(0.62 * pitch, 112)};
    for (; first < end; first += layout->columns) {
        const int count = min_int(layout->columns, end - first);
        double titles = 0;
        for (int k = 0; k < count; k++)
            titles = fmax(titles, canvas_paragraph(cairo, AXIS_ROOM + k * pitch, top, frame.width, 0.5,
                                                   layout->chart->panels.items[first + k]));
        frame.top = top + titles + MARGIN;
        for (int k = 0; k < count; k++) {
            frame.left = AXIS_ROOM + k * pitch;
            draw_panel(cairo, layout, first + k, frame, k == 0);
        }
        top = frame.top + frame.height + 3 * LINE_HEIGHT;
    }
    return top;
}

static double draw_legend(cairo_t *cairo, const ChartLayout *layout, double top)
{
    const Names *labels = &layout->chart->labels;
    const double room = layout->width - 2 * MARGIN, before = SAMPLE_LENGTH + MARGIN;
    double widest = 0;
    for (int k = 0; k < labels->count; k++)
        widest = fmax(widest, canvas_text_width(cairo, labels->items[k]));
    const double pitch = fmin(before + widest + 2 * MARGIN, room);
    const int columns = clamp_int((int)(room / pitch), 1, max_int(labels->count, 1));
    for (int k = 0; k < labels->count; k++) {
        const double left = MARGIN + (room - columns * pitch) / 2 + k % columns * pitch,
                     middle = top + 0.65 * FONT_SIZE;
        cairo_move_to(cairo, left, middle);
        cairo_rel_line_to(cairo, SAMPLE_LENGTH, 0);
        pen_stroke(cairo, k);
        pen_mark(cairo, k, left + SAMPLE_LENGTH / 2.0, middle);
        const double height =
            canvas_paragraph(cairo, left + before, top, pitch - before, 0, labels->items[k]);
        if (k % columns == columns - 1 || k == labels->count - 1)
            top += fmax(height, LINE_HEIGHT);
    }
    return top + MARGIN;
}

static double paint(cairo_t *cairo, const void *subject)
{
    const ChartLayout *layout = subject;
    if (layout->part.kind == LEGEND_ALONE)
        return draw_legend(cairo, layout, MARGIN);
    if (layout->part.kind == ONE_PANEL)
        return draw_panels(cairo, layout, layout->part.panel, layout->part.panel + 1, MARGIN);
    const double below_panels = draw_panels(cairo, layout, 0, layout->chart->panels.count, MARGIN);
    const double top =
        layout->chart->has_no_markers ? below_panels : draw_legend(cairo, layout, below_panels);
    return top + MARGIN +
           canvas_paragraph(cairo, MARGIN, top, layout->width - 2 * MARGIN, 0.5,
                            buffer_text(&layout->chart->caption));
}

DeblurStatus chart_draw(const Chart *chart, ChartPart part, DrawingFormat format, Buffer *out,
                        DeblurError *error)
{
    if (chart->curves.failed || chart->points.failed || chart->caption.failed)
        return FAIL_MEMORY(error);
    const int panels = chart->panels.count;
    ChartLayout layout = {chart, part, .width = IN_A_PAGE, .columns = 1};
    if (part.kind == WHOLE_CHART) {
        layout.width = panels > 1 ? TEXT_WIDTH : ONE_COLUMN;
        layout.columns = panels == 4 ? 2 : clamp_int(panels, 1, 3);
    }
    find_scales(&layout);
    return canvas_render(paint, &layout, layout.width, format, out, error);
}
