#include "format/geotiff.h"

#include "core/number.h"
#include "core/numeric.h"

enum {
    TAG_PIXEL_SCALE = 33550,
    TAG_TIE_POINTS = 33922,
    TAG_MAP_MATRIX = 34264,
    TAG_KEYS = 34735,
    TAG_KEY_DOUBLES = 34736,
    TAG_KEY_TEXTS = 34737,
    TAG_GDAL_METADATA = 42112, /* the bands' units, scales and names */
    TAG_GDAL_NO_DATA = 42113,
    TAG_CAMERA_POLYNOMIALS = 50844,
};

void geotiff_read(const Tags *from, uint64_t directory, DeblurMetadata *metadata)
{
    static const unsigned ids[] = {TAG_PIXEL_SCALE,   TAG_TIE_POINTS,        TAG_MAP_MATRIX,
                                   TAG_KEYS,          TAG_KEY_DOUBLES,       TAG_KEY_TEXTS,
                                   TAG_GDAL_METADATA, TAG_CAMERA_POLYNOMIALS};
    tiff_fields_read(from, directory, ids, LENGTH(ids), &metadata->tiff.map_fields);
    Tag tag;
    Buffer text = {0};
    double mark;
    if (find_tag(from, directory, TAG_GDAL_NO_DATA, &tag))
        buffer_append(&text, from->bytes + tag.value, tag.value_size);
    if (number_parse(buffer_text(&text), '.', &mark))
        metadata->voids = (Voids){.are_kept = true, .has_mark = true, .mark = mark};
    metadata->tiff.map_fields.failed |= text.failed;
    buffer_free(&text);
}

static void move_origin(Buffer *fields, double left, double top)
{
    enum { TIE_POINT = 6, MATRIX = 16, POLYNOMIALS = 92, LINE_OFFSET = 2, SAMPLE_OFFSET = 3 };
    size_t count;
    double *points = tiff_field_doubles(fields, TAG_TIE_POINTS, &count);
    for (size_t k = 0; k + TIE_POINT <= count; k += TIE_POINT) {
        points[k] -= left;
        points[k + 1] -= top;
    }
    double *matrix = tiff_field_doubles(fields, TAG_MAP_MATRIX, &count);
    for (size_t row = 0; count == MATRIX && row < 2; row++)
        matrix[4 * row + 3] += matrix[4 * row] * left + matrix[4 * row + 1] * top;
    double *camera = tiff_field_doubles(fields, TAG_CAMERA_POLYNOMIALS, &count);
    if (count == POLYNOMIALS) {
        camera[LINE_OFFSET] -= top;
        camera[SAMPLE_OFFSET] -= left;
    }
}

bool geotiff_write(TIFF *tiff, const DeblurMetadata *metadata, Voids voids)
{
    Buffer fields = {0}, mark = {0};
    buffer_append(&fields, metadata->tiff.map_fields.bytes, metadata->tiff.map_fields.size);
    move_origin(&fields, metadata->origin_x, metadata->origin_y);
    buffer_printf(&mark, "%.17g", voids.mark);
    const bool written = tiff_fields_write(tiff, &fields) && !mark.failed &&
                         (!voids.has_mark || tiff_write_text(tiff, TAG_GDAL_NO_DATA, buffer_text(&mark)));
    buffer_free(&fields);
    buffer_free(&mark);
    return written;
}
