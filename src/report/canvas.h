/* One drawing in any of Cairo's formats, and its text. Lengths are in points, as it is printed. */
#ifndef DEBLUR_REPORT_CANVAS_H
#define DEBLUR_REPORT_CANVAS_H

#include <cairo.h>

#include "core/buffer.h"
#include "report/drawing.h"

#define TEXT_WIDTH 468.0 /* of a page: 6.5 inches */
#define FONT_SIZE 8.0
#define LINE_HEIGHT 10.0

/* Returns the height that it took. */
typedef double Painter(cairo_t *cairo, const void *subject);

/* Paints twice, first to learn the height. */
DeblurStatus canvas_render(Painter *paint, const void *subject, double width, DrawingFormat format,
                           Buffer *out, DeblurError *error);

double canvas_text_width(cairo_t *cairo, const char *text);

/* `y` is the baseline. `alignment` runs from 0, with the text right of x, to 1. */
void canvas_text(cairo_t *cairo, double x, double y, double alignment, const char *text);

/* The same, in lines of at most this width, from `top` down. Returns their height. */
double canvas_paragraph(cairo_t *cairo, double left, double top, double width, double alignment,
                        const char *text);

#endif
