/* How each curve of a chart looks. Its dashes and its marker tell it apart in grey print too. */
#ifndef DEBLUR_REPORT_PENS_H
#define DEBLUR_REPORT_PENS_H

#include <cairo.h>

/* Strokes the current path. */
void pen_stroke(cairo_t *cairo, int pen);

void pen_mark(cairo_t *cairo, int pen, double x, double y);

/* Around a point that is of note. */
void pen_ring(cairo_t *cairo, double x, double y);

#endif
