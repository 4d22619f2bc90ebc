/* The formats of plots and montages. */
#ifndef DEBLUR_REPORT_DRAWING_H
#define DEBLUR_REPORT_DRAWING_H

#include "core/buffer.h"

typedef enum DrawingFormat { DRAW_SVG, DRAW_PDF, DRAW_EPS, DRAW_PNG, DRAWING_FORMATS } DrawingFormat;

/* By the ending; a name with none gets SVG. Fails in a build without Cairo. */
DeblurStatus drawing_format_for(const char *path, DrawingFormat *format, DeblurError *error);

/* Seals the drawing first, so that the next one replaces it without a backup. */
DeblurStatus drawing_write(const char *path, DrawingFormat format, Buffer *drawing, DeblurError *error);

#endif
