#include "format/rows.h"

#include <arpa/inet.h>
#include <string.h>

#include "core/numeric.h"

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

static void pack_counts(const float *from, int width, int planes, Counts counts, unsigned char *row)
{
    const double largest = counts_largest(counts);
    for (int x = 0; x < width; x++) {
        const uint32_t count = (uint32_t)llround(
            isnan(from[x]) ? 0 : clamp(from[x] * largest, counts.is_signed ? -largest - 1 : 0, largest));
        const uint16_t half = (uint16_t)count;
        const uint8_t byte = (uint8_t)count;
        memcpy(row + at(0, x, planes * counts.bits / 8),
               counts.bits == 32   ? (const void *)&count
               : counts.bits == 16 ? (const void *)&half
                                   : &byte,
               (size_t)counts.bits / 8);
    }
}

void row_pack(const DeblurImage *image, int y, RowLayout layout, unsigned char *row)
{
    const int colours = colours_of(image, layout), planes = colours + layout.alpha, width = image->width;
    for (int p = 0; p < planes; p++) {
        const float *from = plane_row(image, p < colours ? p % image->channels : image->channels, y),
                    scale = p < colours ? (float)count_scale(image, layout.depth) : 1;
        if (layout.as_counts) {
            pack_counts(from, width, planes, image->metadata->counts, row + p * layout.depth / 8);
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
