#include "report/pens.h"

#include "core/numeric.h"

/* Okabe and Ito's colours, with their yellow darkened to show on white. */
static const unsigned colours[] = {0x0072B2, 0xD55E00, 0x009E73, 0x000000,
                                   0xCC79A7, 0xE69F00, 0x56B4E9, 0x8F8500};

static const struct {
    int count;
    double lengths[4];
} dashes[] = {{0}, {2, {4, 2}}, {2, {1, 1.5}}, {4, {5, 1.5, 1, 1.5}}, {2, {8, 2.5}}};

/* Regular polygons, by their corners and the angle of the first in degrees. */
static const struct {
    int corners, angle;
    double radius;
} shapes[] = {{20, 0, 1.9}, {4, 45, 2.4}, {3, 270, 2.7}, {4, 0, 2.5}, {3, 90, 2.7}, {3, 0, 2.7}};

static void take_colour(cairo_t *cairo, int pen)
{
    const unsigned colour = colours[pen % LENGTH(colours)];
    cairo_set_source_rgb(cairo, (colour >> 16) / 255.0, (colour >> 8 & 255) / 255.0, (colour & 255) / 255.0);
}

void pen_stroke(cairo_t *cairo, int pen)
{
    cairo_save(cairo);
    take_colour(cairo, pen);
    cairo_set_line_width(cairo, 0.9);
    cairo_set_line_join(cairo, CAIRO_LINE_JOIN_ROUND);
    cairo_set_dash(cairo, dashes[pen % LENGTH(dashes)].lengths, dashes[pen % LENGTH(dashes)].count, 0);
    cairo_stroke(cairo);
    cairo_restore(cairo);
}

/* Filled and hollow shapes take turns. With the dashes, that makes 60 pens before one repeats in grey. */
void pen_mark(cairo_t *cairo, int pen, double x, double y)
{
    const int shape = pen % LENGTH(shapes);
    const bool is_hollow = (pen + pen / LENGTH(shapes)) % 2;
    cairo_save(cairo);
    for (int k = 0; k < shapes[shape].corners; k++) {
        const double angle = (shapes[shape].angle + 360.0 * k / shapes[shape].corners) * M_PI / 180;
        cairo_line_to(cairo, x + shapes[shape].radius * cos(angle), y + shapes[shape].radius * sin(angle));
    }
    cairo_close_path(cairo);
    if (is_hollow)
        cairo_set_source_rgb(cairo, 1, 1, 1);
    else
        take_colour(cairo, pen);
    cairo_fill_preserve(cairo);
    take_colour(cairo, pen);
    cairo_set_line_width(cairo, 0.6);
    cairo_stroke(cairo);
    cairo_restore(cairo);
}

void pen_ring(cairo_t *cairo, double x, double y)
{
    cairo_new_path(cairo);
    cairo_arc(cairo, x, y, 4, 0, 2 * M_PI);
    cairo_set_line_width(cairo, 0.5);
    cairo_stroke(cairo);
}
