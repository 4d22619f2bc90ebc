#include "report/montage.h"

#include <stdlib.h>

#include "core/memory.h"
#include "core/names.h"
#include "core/numeric.h"
#include "image/image.h"
#include "report/canvas.h"
#include "report/preview.h"

enum { MARGIN = 4, GAP = 5, COLUMNS = 4, LARGEST_SIDE = 1024 };

typedef struct Cell {
    cairo_surface_t *whole, *detail; /* the second may be NULL */
    Buffer label;
} Cell;

typedef struct Montage {
    Cell *cells;
    int count, before_results;
    int width, height; /* of each picture */
    DeblurRegion inset;
    DisplayRange range;
    Buffer caption;
} Montage;

/* Of a failure, Cairo tells once the surface is used. */
static cairo_surface_t *surface_of(const DeblurImage *image, DeblurRegion region, DisplayRange range)
{
    DeblurImage *shown;
    if (region_for_display(image, region, divide_up(max_int(region.width, region.height), LARGEST_SIDE),
                           range, &shown, NULL))
        return cairo_image_surface_create(CAIRO_FORMAT_INVALID, 0, 0);
    cairo_surface_t *surface = cairo_image_surface_create(CAIRO_FORMAT_RGB24, shown->width, shown->height);
    cairo_surface_flush(surface);
    unsigned char *rows = cairo_image_surface_get_data(surface);
    for (int y = 0; rows && y < shown->height; y++) {
        uint32_t *row = (uint32_t *)(rows + at(0, y, cairo_image_surface_get_stride(surface)));
        for (int x = 0; x < shown->width; x++)
            for (int c = 0; c < 3; c++) {
                const float sample = image_plane(shown, c % shown->channels)[at(x, y, shown->width)];
                row[x] = row[x] << 8 | (uint32_t)lroundf(255 * clamp_unit(sample));
            }
    }
    cairo_surface_mark_dirty(surface);
    deblur_image_free(shown);
    return surface;
}

static void paint_surface(cairo_t *cairo, cairo_surface_t *surface, cairo_rectangle_t place,
                          cairo_filter_t filter)
{
    const int width = max_int(cairo_image_surface_get_width(surface), 1),
              height = max_int(cairo_image_surface_get_height(surface), 1);
    cairo_save(cairo);
    cairo_translate(cairo, place.x, place.y);
    cairo_scale(cairo, place.width / width, place.height / height);
    cairo_set_source_surface(cairo, surface, 0, 0);
    cairo_pattern_set_filter(cairo_get_source(cairo), filter);
    cairo_paint(cairo);
    cairo_restore(cairo);
}

/* White on black, to show on any picture and in grey print. */
static void outline(cairo_t *cairo, cairo_rectangle_t box)
{
    cairo_rectangle(cairo, box.x, box.y, box.width, box.height);
    cairo_set_line_width(cairo, 1.2);
    cairo_stroke_preserve(cairo);
    cairo_set_source_rgb(cairo, 1, 1, 1);
    cairo_set_line_width(cairo, 0.6);
    cairo_stroke(cairo);
    cairo_set_source_rgb(cairo, 0, 0, 0);
}

/* It lies in the corner that is farthest from its part, and shows each pixel as a square. */
static void paint_inset(cairo_t *cairo, const Montage *montage, const Cell *cell, cairo_rectangle_t picture)
{
    const DeblurRegion part = montage->inset;
    const double share = 0.55, scale = picture.width / montage->width;
    const double zoom = share * fmin(picture.width / part.width, picture.height / part.height);
    cairo_rectangle_t box = {picture.x, picture.y, zoom * part.width, zoom * part.height};
    if (2 * part.x + part.width <= montage->width)
        box.x += picture.width - box.width;
    if (2 * part.y + part.height <= montage->height)
        box.y += picture.height - box.height;
    outline(cairo, (cairo_rectangle_t){picture.x + scale * part.x, picture.y + scale * part.y,
                                       scale * part.width, scale * part.height});
    paint_surface(cairo, cell->detail, box, CAIRO_FILTER_NEAREST);
    outline(cairo, box);
}

/* Returns the height of the row. */
static double paint_row(cairo_t *cairo, const Montage *montage, const Cell *cells, int count, double top)
{
    const double pitch = (TEXT_WIDTH - 2 * MARGIN + GAP) / COLUMNS, tallest = 2 * pitch;
    const double scale = fmin((pitch - GAP) / montage->width, tallest / montage->height);
    const double width = scale * montage->width, height = scale * montage->height;
    double labels = 0;
    for (int k = 0; k < count; k++) {
        const double left = (TEXT_WIDTH - count * pitch + GAP) / 2 + k * pitch;
        const cairo_rectangle_t picture = {left + (pitch - GAP - width) / 2, top, width, height};
        paint_surface(cairo, cells[k].whole, picture, CAIRO_FILTER_GOOD);
        if (cells[k].detail)
            paint_inset(cairo, montage, &cells[k], picture);
        labels = fmax(labels, canvas_paragraph(cairo, left, top + height + 2, pitch - GAP, 0.5,
                                               buffer_text(&cells[k].label)));
    }
    return height + labels + 2 * GAP;
}

/* The results begin a row of their own, unless all fit into one. */
static double paint(cairo_t *cairo, const void *subject)
{
    const Montage *montage = subject;
    double top = MARGIN;
    for (int first = 0, count; first < montage->count; first += count) {
        const bool are_inputs = first < montage->before_results && montage->count > COLUMNS;
        count = min_int(COLUMNS, (are_inputs ? montage->before_results : montage->count) - first);
        top += paint_row(cairo, montage, montage->cells + first, count, top);
    }
    return top + MARGIN +
           canvas_paragraph(cairo, MARGIN, top, TEXT_WIDTH - 2 * MARGIN, 0.5, buffer_text(&montage->caption));
}

static DeblurStatus add_cell(Montage *montage, const Exhibit *exhibit, DeblurError *error)
{
    const DeblurImage *image = exhibit->image;
    if (montage->count == 0) {
        DeblurRegion inside;
        TRY(image_check_part(image, "inset", montage->inset, &inside, error));
        montage->width = image->width;
        montage->height = image->height;
        montage->range = display_range(image);
    }
    Cell *cell = &montage->cells[montage->count++];
    cell->whole = surface_of(image, image_region(image), montage->range);
    cell->detail = montage->inset.width ? surface_of(image, montage->inset, montage->range) : NULL;
    buffer_append_text(&cell->label, buffer_text(&exhibit->label));
    if (!isnan(exhibit->psnr))
        buffer_printf(&cell->label, "\n%.2f dB", exhibit->psnr);
    return cell->label.failed ? FAIL_MEMORY(error) : DEBLUR_OK;
}

/* Runs share their blurred copies, and each shows once. */
static DeblurStatus add_cells(Montage *montage, const Report *report, unsigned role, DeblurError *error)
{
    Names shown = {0};
    DeblurStatus status = DEBLUR_OK;
    for (const Entry *entry = report->entries; entry < report->entries + report->count; entry++) {
        int count;
        const Exhibit *exhibits = entry_exhibits(entry, &count);
        for (const Exhibit *own = exhibits; !status && own < exhibits + count; own++) {
            if (own->role != role || (role != EXHIBIT_RESULT && names_hold(&shown, buffer_text(&own->label))))
                continue;
            status = names_add(&shown, buffer_text(&own->label), error);
            if (!status)
                status = add_cell(montage, own, error);
        }
    }
    names_free(&shown);
    return status;
}

static DeblurStatus draw(Montage *montage, const Report *report, DrawingFormat format, Buffer *out,
                         DeblurError *error)
{
    size_t exhibits = 0;
    for (int k = 0; k < report->count; k++)
        exhibits += report->entries[k].exhibits.size / sizeof(Exhibit);
    if (!exhibits)
        return FAIL(error, DEBLUR_ERROR_DATA, "no results were kept for a montage, which shows up to %d",
                    MOST_IN_MONTAGE);
    montage->cells = allocate(exhibits, sizeof *montage->cells);
    if (!montage->cells)
        return FAIL_MEMORY(error);
    for (unsigned role = 0; role < EXHIBIT_ROLES; role++) {
        montage->before_results = montage->count;
        TRY(add_cells(montage, report, role, error));
    }
    append_conditions(&montage->caption, report->entries, report->count);
    return canvas_render(paint, montage, TEXT_WIDTH, format, out, error);
}

DeblurStatus montage_save(const Report *report, DeblurRegion inset, const char *path, DeblurError *error)
{
    DrawingFormat format;
    TRY(drawing_format_for(path, &format, error));
    Montage montage = {.inset = inset};
    Buffer contents = {0};
    DeblurStatus status = draw(&montage, report, format, &contents, error);
    if (!status)
        status = drawing_write(path, format, &contents, error);
    for (int k = 0; k < montage.count; k++) {
        cairo_surface_destroy(montage.cells[k].whole);
        cairo_surface_destroy(montage.cells[k].detail);
        buffer_free(&montage.cells[k].label);
    }
    free(montage.cells);
    buffer_free(&montage.caption);
    buffer_free(&contents);
    return status;
}
