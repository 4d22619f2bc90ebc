#include "format/rows.h"

#include <arpa/inet.h>
#include <string.h>

#include "core/numeric.h"
#include "image/values.h"

static float *plane_row(const DeblurImage *image, int plane, int y)
{
    return (plane < image->channels ? image_plane(image, plane) : image->alpha) + at(0, y, image->width);
}

static int colours_of(const DeblurImage *image, RowLayout layout)
{
    return layout.in_colour ? 3 : image->channels;
}

size_t row_bytes(const DeblurImage *image, RowLayout layout)
{
    return (size_t)image->width * (size_t)(colours_of(image, layout) + layout.alpha) *
           (size_t)(layout.depth / 8);
}

double count_scale(const DeblurImage *image, int depth)
{
    const Counts counts = image->metadata->counts;
    if (image->metadata->fits.in_counts)
        return depth == 32 ? 1 : 1.0 / UINT16_MAX;
    return !counts.bits ? 1
                        : counts_largest(counts) / (depth == 32        ? 1
                                                    : counts.bits == 8 ? UINT8_MAX
                                                                       : UINT16_MAX);
}

static void store_integer(double value, RowLayout layout, bool is_signed, unsigned char *to)
{
    const double largest = counts_largest((Counts){layout.depth, is_signed}),
                 least = is_signed ? -largest - 1 : 0;
    double count = isnan(value) ? layout.voids.mark : clamp(round(value), least, largest);
    if (layout.voids.has_mark && !isnan(value) && count == layout.voids.mark)
        count += count == least || (value > count && count < largest) ? 1 : -1;
    const uint32_t bits = (uint32_t)(int64_t)count;
    if (layout.depth == 32)
        memcpy(to, &bits, sizeof bits);
    else if (layout.depth == 16)
        memcpy(to, &(uint16_t){(uint16_t)bits}, sizeof(uint16_t));
    else
        *to = (uint8_t)bits;
}

static void store_real(double value, RowLayout layout, unsigned char *to)
{
    value = isnan(value) && layout.voids.has_mark ? layout.voids.mark : value;
    if (layout.depth == 64)
        memcpy(to, &value, sizeof value);
    else
        memcpy(to, &(float){(float)value}, sizeof(float));
}

/* The slow way, in double precision, for scientific data. `to` is the first pixel's sample. */
static void pack_values(const DeblurImage *image, const float *from, bool is_alpha, RowLayout layout,
                        unsigned char *to)
{
    const bool is_integer = layout.as_counts || layout.depth <= 16;
    const bool is_signed = layout.as_counts && image->metadata->counts.is_signed;
    const double top = is_integer ? counts_largest((Counts){layout.depth, is_signed}) : 1;
    ValueLine line = {0, top};
    if (!is_alpha && (layout.as_counts || layout.depth == 64 || image_is_rescaled(image)))
        line = value_line(image);
    else if (!is_alpha)
        line.step *= count_scale(image, layout.depth);
    layout.voids = is_alpha ? (Voids){0} : layout.voids;
    const size_t pixel_bytes = row_bytes(image, layout) / (size_t)image->width;
    for (int x = 0; x < image->width; x++, to += pixel_bytes)
        if (is_integer)
            store_integer(sample_to_value(line, from[x]), layout, is_signed, to);
        else
            store_real(sample_to_value(line, from[x]), layout, to);
}

void row_pack(const DeblurImage *image, int y, RowLayout layout, unsigned char *row)
{
    const int colours = colours_of(image, layout), planes = colours + layout.alpha, width = image->width;
    for (int p = 0; p < planes; p++) {
        const float *from = plane_row(image, p < colours ? p % image->channels : image->channels, y),
                    scale = p < colours ? (float)count_scale(image, layout.depth) : 1;
        if (layout.as_counts || layout.depth == 64 || layout.voids.has_mark || image_is_rescaled(image)) {
            pack_values(image, from, p >= colours, layout, row + p * layout.depth / 8);
        } else if (layout.depth == 8) {
            for (int x = 0; x < width; x++)
                row[at(p, x, planes)] = (unsigned char)(clamp_unit(scale * from[x]) * 255 + 0.5F);
        } else if (layout.depth == 16) {
            for (int x = 0; x < width; x++) {
                const uint16_t value = (uint16_t)(clamp_unit(scale * from[x]) * 65535 + 0.5F);
                const uint16_t stored = layout.big_endian ? htons(value) : value;
                memcpy(row + 2 * at(p, x, planes), &stored, sizeof stored);
            }
        } else {
            for (int x = 0; x < width; x++)
                memcpy(row + 4 * at(p, x, planes), &(float){scale * from[x]}, sizeof(float));
        }
    }
}

void row_unpack(DeblurImage *image, int y, const unsigned char *row)
{
    const int planes = image->channels + (image->alpha != NULL), width = image->width;
    for (int p = 0; p < planes; p++) {
        float *to = plane_row(image, p, y);
        if (image->depth == 8) {
            for (int x = 0; x < width; x++)
                to[x] = (float)row[at(p, x, planes)] / 255;
        } else {
            for (int x = 0; x < width; x++)
                to[x] = (float)(row[2 * at(p, x, planes)] << 8 | row[2 * at(p, x, planes) + 1]) / 65535;
        }
    }
}
