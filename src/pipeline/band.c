#include "pipeline/band.h"

#include <string.h>

#include "core/numeric.h"

static float *row_of(const DeblurImage *image, int plane, int y)
{
    return (plane < image->channels ? image_plane(image, plane) : image->alpha) + at(0, y, image->width);
}

static void move_rows(const DeblurImage *to, int to_row, const DeblurImage *from, int from_row, int count)
{
    for (int plane = 0; plane < to->channels + (to->alpha != NULL); plane++)
        memmove(row_of(to, plane, to_row), row_of(from, plane, from_row),
                (size_t)at(0, count, to->width) * sizeof(float));
}

/* The last band ends with the picture, so it may overlap the one before by more than the margins. */
static DeblurStatus work_and_slide(Band *band, int height, DeblurError *error)
{
    const int rows = band->image->height, left = height - band->top - rows;
    const int end = band->top + rows - (left > 0 ? band->margin : 0);
    TRY(band->work(band->context, band,
                   (DeblurRegion){0, band->done - band->top, band->image->width, end - band->done}, error));
    const int step = min_int(rows - 2 * band->margin, left);
    if (left > 0)
        move_rows(band->image, 0, band->image, step, rows - step);
    band->done = end;
    band->top += step;
    band->filled -= step;
    return DEBLUR_OK;
}

DeblurStatus band_add(Band *band, const DeblurImage *rows, RowSpan span, DeblurError *error)
{
    if (!band->image) {
        TRY(deblur_image_new(rows->width, min_int(band->rows, span.full_height), rows->channels, &band->image,
                             error));
        band->image->depth = rows->depth;
        if (rows->alpha)
            TRY(image_add_alpha(band->image, error));
    }
    for (int taken = 0; taken < rows->height;) {
        const int count = min_int(rows->height - taken, band->image->height - band->filled);
        move_rows(band->image, band->filled, rows, taken, count);
        taken += count;
        band->filled += count;
        if (band->filled == band->image->height)
            TRY(work_and_slide(band, span.full_height, error));
    }
    return DEBLUR_OK;
}
