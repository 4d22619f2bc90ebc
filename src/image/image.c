#include "image/image.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "core/memory.h"
#include "core/numeric.h"
#include "core/threads.h"

DeblurRegion region_unite(DeblurRegion a, DeblurRegion b)
{
    if (!a.width)
        return b;
    const int x = min_int(a.x, b.x), y = min_int(a.y, b.y);
    return (DeblurRegion){x, y, max_int(a.x + a.width, b.x + b.width) - x,
                          max_int(a.y + a.height, b.y + b.height) - y};
}

DeblurRegion region_intersect(DeblurRegion a, DeblurRegion b)
{
    const int x = max_int(a.x, b.x), y = max_int(a.y, b.y);
    return (DeblurRegion){x, y, max_int(min_int(a.x + a.width, b.x + b.width) - x, 0),
                          max_int(min_int(a.y + a.height, b.y + b.height) - y, 0)};
}

DeblurRegion region_grow(DeblurRegion region, int margin_x, int margin_y)
{
    return (DeblurRegion){region.x - margin_x, region.y - margin_y, region.width + 2 * margin_x,
                          region.height + 2 * margin_y};
}

static DeblurStatus check_limits(double width, double height, DeblurError *error)
{
    if (width < 1 || height < 1)
        return FAIL(error, DEBLUR_ERROR_DATA, "a picture of %.0f x %.0f has no pixels", width, height);
    if (width * height > DEBLUR_MAX_PIXELS || fmax(width, height) > DEBLUR_MAX_SIDE)
        return FAIL(error, DEBLUR_ERROR_LIMIT,
                    "%.0f x %.0f pixels (%.0f megapixels) is past the limit of %d megapixels and %d pixels a "
                    "side; cut the picture into parts",
                    width, height, width * height / 1e6, DEBLUR_MAX_PIXELS / 1000000, DEBLUR_MAX_SIDE);
    return DEBLUR_OK;
}

bool image_is_within_limits(uint32_t width, uint32_t height)
{
    return check_limits(width, height, NULL) == DEBLUR_OK;
}

DeblurStatus image_check_header(uint32_t width, uint32_t height, int planes, double pixel_limit,
                                DeblurError *error)
{
    TRY(check_limits(width, height, error));
    if ((double)width * height > pixel_limit)
        return FAIL(error, DEBLUR_ERROR_LIMIT, "%u x %u pixels is past the limit of %.0f pixels here", width,
                    height, pixel_limit);
    char what[64];
    snprintf(what, sizeof what, "a picture of %u x %u pixels", width, height);
    return memory_check(2.0 * sizeof(float) * width * height * planes, what, error);
}

DeblurStatus image_check_finite(const DeblurImage *image, DeblurError *error)
{
    const size_t count = image->depth == 32 || image->metadata->voids.are_kept ? image_samples(image) : 0;
    const size_t width = (size_t)image->width;
    for (size_t k = 0; k < count; k++)
        if (!isfinite(image->samples[k]))
            return FAIL(error, DEBLUR_ERROR_DATA,
                        "the sample at x = %zu, y = %zu is NaN or infinite; fill it in first", k % width,
                        k % image_pixels(image) / width);
    return DEBLUR_OK;
}

DeblurStatus image_check_same_shape(const DeblurImage *a, const DeblurImage *b, DeblurError *error)
{
    if (a->width != b->width || a->height != b->height)
        return FAIL(error, DEBLUR_ERROR_DATA,
                    "the sizes differ, %d x %d against %d x %d; crop them to one size", a->width, a->height,
                    b->width, b->height);
    if (a->channels != b->channels)
        return FAIL(error, DEBLUR_ERROR_DATA,
                    "the channels differ, one picture is grey and the other RGB; convert them to one kind");
    const ValueScale first = a->metadata->scale, second = b->metadata->scale;
    if (first.offset != second.offset || first.exponent != second.exponent)
        return FAIL(
            error, DEBLUR_ERROR_DATA,
            "the values need different offsets or scales to fit a float; bring both near 0 to 1 first");
    return DEBLUR_OK;
}

DeblurStatus image_check_part(const DeblurImage *image, const char *name, DeblurRegion part,
                              DeblurRegion *region, DeblurError *error)
{
    *region = part.width ? part : image_region(image);
    if (region->x < 0 || region->y < 0 || region->width < 1 || region->height < 1 ||
        region->width > image->width - region->x || region->height > image->height - region->y)
        return FAIL(error, DEBLUR_ERROR_ARGUMENT, "the %s %dx%d+%d+%d must lie inside the picture of %d x %d",
                    name, part.width, part.height, part.x, part.y, image->width, image->height);
    return DEBLUR_OK;
}

DeblurStatus deblur_image_new(int width, int height, int channels, DeblurImage **image, DeblurError *error)
{
    *image = NULL;
    if (channels != 1 && channels != 3)
        return FAIL(error, DEBLUR_ERROR_ARGUMENT, "a picture has 1 or 3 channels, not %d", channels);
    TRY(check_limits(width, height, error));
    DeblurImage *made = allocate(1, sizeof *made);
    if (!made)
        return FAIL_MEMORY(error);
    *made = (DeblurImage){.width = width, .height = height, .channels = channels, .depth = 32};
    made->samples = allocate(image_pixels(made), (size_t)channels * sizeof(float));
    made->metadata = allocate(1, sizeof *made->metadata);
    if (!made->samples || !made->metadata) {
        deblur_image_free(made);
        return FAIL_MEMORY(error);
    }
    *image = made;
    return DEBLUR_OK;
}

#define BUFFERS_OF(metadata)                                                                                 \
    &(metadata)->icc, &(metadata)->exif, &(metadata)->fits.cards, &(metadata)->fits.distortion,              \
        &(metadata)->losses, &(metadata)->curve.table, &(metadata)->xmp, &(metadata)->iptc,                  \
        &(metadata)->tiff.description, &(metadata)->tiff.imagej_fields, &(metadata)->tiff.map_fields,        \
        &(metadata)->tiff.display_table

void add_loss(Buffer *losses, const char *note)
{
    if (!strstr(buffer_text(losses), note))
        buffer_printf(losses, "%s\n", note);
}

DeblurMetadata metadata_stripped(const DeblurMetadata *metadata)
{
    DeblurMetadata bare = *metadata;
    bare.exif = bare.xmp = bare.iptc = bare.losses = bare.fits.distortion = (Buffer){0};
    bare.tiff = (TiffLayout){.is_big_endian = metadata->tiff.is_big_endian};
    bare.resolution_x = bare.resolution_y = 0;
    return bare;
}

bool metadata_failed(DeblurMetadata *metadata)
{
    const Buffer *const buffers[] = {BUFFERS_OF(metadata)};
    bool failed = false;
    for (int k = 0; k < LENGTH(buffers); k++)
        failed |= buffers[k]->failed;
    return failed;
}

void deblur_image_free(DeblurImage *image)
{
    if (!image)
        return;
    if (image->metadata) {
        Buffer *const buffers[] = {BUFFERS_OF(image->metadata)};
        for (int k = 0; k < LENGTH(buffers); k++)
            buffer_free(buffers[k]);
    }
    free(image->metadata);
    free(image->samples);
    free(image->alpha);
    free(image);
}

DeblurStatus image_add_alpha(DeblurImage *image, DeblurError *error)
{
    image->alpha = allocate(image_pixels(image), sizeof(float));
    return image->alpha ? DEBLUR_OK : FAIL_MEMORY(error);
}

static void copy_region(float *to, const float *from, int stride, DeblurRegion region)
{
    for (int y = 0; y < region.height; y++)
        memcpy(to + at(0, y, region.width), from + at(region.x, region.y + y, stride),
               (size_t)region.width * sizeof(float));
}

static bool copy_metadata(DeblurMetadata *to, const DeblurMetadata *from, DeblurRegion region)
{
    *to = *from;
    to->origin_x += region.x;
    to->origin_y += region.y;
    Buffer *const buffers[] = {BUFFERS_OF(to)};
    for (int k = 0; k < LENGTH(buffers); k++) {
        const Buffer borrowed = *buffers[k];
        *buffers[k] = (Buffer){0};
        if (borrowed.size)
            buffer_append(buffers[k], borrowed.bytes, borrowed.size);
    }
    return !metadata_failed(to);
}

DeblurStatus image_new_like(const DeblurImage *source, DeblurRegion region, DeblurImage **image,
                            DeblurError *error)
{
    TRY(deblur_image_new(region.width, region.height, source->channels, image, error));
    (*image)->depth = source->depth;
    if (!copy_metadata((*image)->metadata, source->metadata, region) ||
        (source->alpha && image_add_alpha(*image, error))) {
        deblur_image_free(*image);
        *image = NULL;
        return FAIL_MEMORY(error);
    }
    if (source->alpha)
        copy_region((*image)->alpha, source->alpha, source->width, region);
    return DEBLUR_OK;
}

DeblurStatus image_crop(const DeblurImage *source, DeblurRegion region, DeblurImage **image,
                        DeblurError *error)
{
    TRY(image_new_like(source, region, image, error));
    for (int c = 0; c < source->channels; c++)
        copy_region(image_plane(*image, c), image_plane(source, c), source->width, region);
    return DEBLUR_OK;
}

static void orient_plane(float *plane, float *spare, int width, int height, int orientation)
{
    const bool transposed = orientation >= 5;
    const bool from_right = orientation == 2 || orientation == 3 || orientation >= 7;
    const bool from_bottom = orientation == 3 || orientation == 4 || orientation == 6 || orientation == 7;
    memcpy(spare, plane, (size_t)width * (size_t)height * sizeof(float));
#pragma omp parallel for num_threads(team_size())
    for (int y = 0; y < height; y++)
        for (int x = 0; x < width; x++)
            plane[transposed ? at(y, x, height) : at(x, y, width)] =
                spare[at(from_right ? width - 1 - x : x, from_bottom ? height - 1 - y : y, width)];
}

DeblurStatus image_orient(DeblurImage *image, int orientation, DeblurError *error)
{
    if (orientation < 2 || orientation > 8)
        return DEBLUR_OK;
    float *spare = allocate(image_pixels(image), sizeof(float));
    if (!spare)
        return FAIL_MEMORY(error);
    const int width = image->width, height = image->height;
    for (int c = 0; c < image->channels; c++)
        orient_plane(image_plane(image, c), spare, width, height, orientation);
    if (image->alpha)
        orient_plane(image->alpha, spare, width, height, orientation);
    free(spare);
    image->metadata->was_turned = true;
    if (orientation >= 5) {
        const double resolution_x = image->metadata->resolution_x;
        image->metadata->resolution_x = image->metadata->resolution_y;
        image->metadata->resolution_y = resolution_x;
        image->width = height;
        image->height = width;
    }
    return DEBLUR_OK;
}

void image_quantise(DeblurImage *image, int depth)
{
    if (depth == 32)
        return;
    const float top = depth == 8 ? 255 : 65535;
    float *samples = image->samples;
    const size_t count = image_samples(image);
#pragma omp parallel for num_threads(team_size())
    for (size_t k = 0; k < count; k++)
        samples[k] = (float)(int)(clamp_unit(samples[k]) * top + 0.5F) / top;
}
