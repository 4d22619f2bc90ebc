#include "report/canvas.h"

#include <cairo-pdf.h>
#include <cairo-ps.h>
#include <cairo-svg.h>
#include <math.h>
#include <string.h>

#include "report/escape.h"

static const double pixels_per_point = 300.0 / 72;

static cairo_status_t append_bytes(void *out, const unsigned char *bytes, unsigned count)
{
    buffer_append(out, bytes, count);
    return ((Buffer *)out)->failed ? CAIRO_STATUS_NO_MEMORY : CAIRO_STATUS_SUCCESS;
}

static cairo_surface_t *new_surface(DrawingFormat format, double width, double height, Buffer *out)
{
    if (format == DRAW_SVG)
        return cairo_svg_surface_create_for_stream(append_bytes, out, width, height);
    if (format == DRAW_PDF)
        return cairo_pdf_surface_create_for_stream(append_bytes, out, width, height);
    if (format == DRAW_EPS) {
        cairo_surface_t *surface = cairo_ps_surface_create_for_stream(append_bytes, out, width, height);
        cairo_ps_surface_set_eps(surface, true);
        return surface;
    }
    cairo_surface_t *surface = cairo_image_surface_create(CAIRO_FORMAT_RGB24, (int)(width * pixels_per_point),
                                                          (int)(height * pixels_per_point));
    cairo_surface_set_device_scale(surface, pixels_per_point, pixels_per_point);
    return surface;
}

/* Without hinting, text takes the same room in every format. */
static cairo_status_t paint_on(cairo_surface_t *surface, Painter *paint, const void *subject, double *height)
{
    cairo_t *cairo = cairo_create(surface);
    cairo_font_options_t *font = cairo_font_options_create();
    cairo_font_options_set_hint_metrics(font, CAIRO_HINT_METRICS_OFF);
    cairo_font_options_set_hint_style(font, CAIRO_HINT_STYLE_NONE);
    cairo_font_options_set_antialias(font, CAIRO_ANTIALIAS_GRAY);
    cairo_set_font_options(cairo, font);
    cairo_font_options_destroy(font);
    cairo_select_font_face(cairo, "sans-serif", CAIRO_FONT_SLANT_NORMAL, CAIRO_FONT_WEIGHT_NORMAL);
    cairo_set_font_size(cairo, FONT_SIZE);
    cairo_set_source_rgb(cairo, 1, 1, 1);
    cairo_paint(cairo);
    cairo_set_source_rgb(cairo, 0, 0, 0);
    *height = ceil(paint(cairo, subject));
    const cairo_status_t status = cairo_status(cairo);
    cairo_destroy(cairo);
    return status;
}

DeblurStatus canvas_render(Painter *paint, const void *subject, double width, DrawingFormat format,
                           Buffer *out, DeblurError *error)
{
    double height;
    cairo_surface_t *surface = cairo_image_surface_create(CAIRO_FORMAT_RGB24, 1, 1);
    cairo_status_t status = paint_on(surface, paint, subject, &height);
    cairo_surface_destroy(surface);

    surface = new_surface(format, width, height, out);
    if (!status)
        status = paint_on(surface, paint, subject, &height);
    if (!status && format == DRAW_PNG)
        status = cairo_surface_write_to_png_stream(surface, append_bytes, out);
    cairo_surface_finish(surface);
    if (!status)
        status = cairo_surface_status(surface);
    cairo_surface_destroy(surface);
    return status
               ? FAIL(error, DEBLUR_ERROR_LIMIT, "cannot draw the figure: %s", cairo_status_to_string(status))
               : DEBLUR_OK;
}

/* Cairo refuses bytes that are not UTF-8. */
static Buffer printable(const char *text)
{
    Buffer safe = {0};
    append_printable(&safe, text);
    return safe;
}

double canvas_text_width(cairo_t *cairo, const char *text)
{
    cairo_text_extents_t extents;
    Buffer safe = printable(text);
    cairo_text_extents(cairo, buffer_text(&safe), &extents);
    buffer_free(&safe);
    return extents.x_advance;
}

void canvas_text(cairo_t *cairo, double x, double y, double alignment, const char *text)
{
    Buffer safe = printable(text);
    cairo_move_to(cairo, x - alignment * canvas_text_width(cairo, text), y);
    cairo_show_text(cairo, buffer_text(&safe));
    cairo_new_path(cairo);
    buffer_free(&safe);
}

/* Fills `line` with as many words as fit, or with as much of the first as does. Returns the bytes taken. */
static size_t fill_line(cairo_t *cairo, const char *text, double width, Buffer *line)
{
    size_t fitting = 0, in_words = 0;
    while (text[fitting] && text[fitting] != '\n') {
        size_t longer = fitting + 1;
        while ((text[longer] & 0xc0) == 0x80)
            longer++;
        buffer_truncate(line, 0);
        buffer_append(line, text, longer);
        if (fitting && canvas_text_width(cairo, buffer_text(line)) > width)
            break;
        fitting = longer;
        in_words = strchr(" \n", text[fitting]) ? fitting : in_words;
    }
    const size_t taken = in_words ? in_words : fitting;
    buffer_truncate(line, 0);
    buffer_append(line, text, taken);
    return taken;
}

double canvas_paragraph(cairo_t *cairo, double left, double top, double width, double alignment,
                        const char *text)
{
    Buffer line = {0};
    double height = 0;
    for (; *text; text += strspn(text, " \n")) {
        text += fill_line(cairo, text, width, &line);
        canvas_text(cairo, left + alignment * width, top + height + FONT_SIZE, alignment, buffer_text(&line));
        height += LINE_HEIGHT;
    }
    buffer_free(&line);
    return height;
}
