#include "format/encoding.h"

#include <string.h>

#include "core/numeric.h"
#include "format/icc.h"
#include "format/metadata.h"
#include "format/rows.h"
#include "format/tags.h"
#include "options/options.h"

int format_depth(const Format *format, const DeblurImage *image, const DeblurOptions *options)
{
    const int most = image->alpha && format->has_shallow_alpha ? 8 : format->max_depth;
    return min_int(options->depth ? options->depth : image->depth, most);
}

static double share_out_of_range(const DeblurImage *image, int depth)
{
    const float overshoot = image_holds_counts(image) ? 0.002F : 0.25F; /* what sharpening alone may add */
    const float scale = (float)count_scale(image, depth);
    size_t outside = 0;
    for (size_t k = 0; k < image_samples(image); k++)
        outside += scale * image->samples[k] < -overshoot || scale * image->samples[k] > 1 + overshoot;
    return (double)outside / (double)image_samples(image);
}

static DeblurStatus check_samples(const Encoding *how, FormatId id, const Format *format,
                                  const DeblurImage *image, DeblurError *error)
{
    const double ruinous_share = 0.01;
    const DeblurMetadata *metadata = image->metadata;
    const int bits = metadata->counts.bits ? metadata->counts.bits : image->depth;
    const bool keeps_type = how->depth_is_own && (id == FORMAT_FITS || id == FORMAT_TIFF);
    const double clipped = image->depth == 32 && how->depth < 32 ? share_out_of_range(image, how->depth) : 0;
    if (!keeps_type && (image_is_rescaled(image) || (metadata->fits.in_counts && clipped > ruinous_share)))
        return FAIL(
            error, DEBLUR_ERROR_DATA,
            "%d bits cannot hold the values of this picture; write a .tif or .fits file, without --depth",
            how->depth);
    if (metadata->scale.exponent)
        note(&how->listener, "noise, errors and PSNR take 1e%d for the value 1", metadata->scale.exponent);
    if (format->max_depth < 32 && metadata->voids.are_kept &&
        !all_finite(image->samples, image_samples(image)))
        note(&how->listener, "%s has no mark for voids, so they are black", format->name);
    if (how->depth_is_own && how->depth < bits)
        note(&how->listener, "%s holds %d bits%s, so the depth of %d bits was dropped", format->name,
             how->depth, image->alpha && format->has_shallow_alpha ? " with alpha" : "", bits);
    if (id == FORMAT_AVIF && how->depth > 8)
        note(&how->listener, "AVIF was written with 10 bits");
    if (clipped > 0)
        warn(&how->listener, "values outside %s were clipped; a 32-bit .tif file keeps them",
             image_holds_counts(image) ? "the range of unsigned integers" : "[0, 1]");
    if (image->alpha && !format->holds_alpha)
        note(&how->listener, "%s has no transparency, so alpha was dropped", format->name);
    return DEBLUR_OK;
}

/* Empties a block that has more than `most` bytes. */
static void fit(const Encoding *how, const Format *format, Buffer *block, size_t most, const char *name)
{
    if (block->size <= most)
        return;
    note(&how->listener,
         most ? "%s has too little room for the %s, so it was dropped"
              : "%s has no place for the %s, so it was dropped",
         format->name, name);
    buffer_truncate(block, 0);
}

static void wrap_iptc(const Buffer *iptc, Buffer *resource)
{
    unsigned char header[IPTC_RESOURCE_HEADER] = IPTC_RESOURCE;
    tags_put(header + IPTC_RESOURCE_HEADER - 4, 4, true, iptc->size);
    buffer_append(resource, header, sizeof header);
    buffer_append(resource, iptc->bytes, iptc->size);
    buffer_append(resource, "", iptc->size % 2);
}

static void prepare_blocks(Encoding *how, const Format *format, const DeblurImage *image)
{
    metadata_renew(image, format->lacks_resolution, how);
    if (!profile_for_saving(image, format->colour, &how->icc))
        warn(&how->listener, "the colour space cannot be told in %s%s, so the colours may look different",
             format->name, HAS_ICC_LIBRARY ? "" : " by a build without Little CMS");
    fit(how, format, &how->exif, format->max_exif, "EXIF data");
    fit(how, format, &how->icc, format->max_exif ? SIZE_MAX : 0, "ICC profile");
    fit(how, format, &how->xmp, format->max_xmp, "XMP data");
    fit(how, format, &how->iptc, format->max_iptc, "IPTC data");
    if (how->iptc.size)
        wrap_iptc(&how->iptc, &how->iptc_resource);
}

#define BUFFERS_OF(how)                                                                                      \
    &(how)->exif, &(how)->icc, &(how)->xmp, &(how)->iptc, &(how)->iptc_resource, &(how)->losses

DeblurStatus encoding_prepare(Encoding *how, FormatId id, const Format *format, const DeblurImage *image,
                              const DeblurOptions *options, const Listener *listener, DeblurError *error)
{
    const DeblurMetadata *metadata = image->metadata;
    const bool was_lossless = metadata->format == FORMAT_WEBP && !metadata->quantisation.known;
    *how = (Encoding){format_depth(format, image, options),
                      options->jpeg_quality,
                      !options->depth,
                      options->jpeg_quality == 100 ||
                          (was_lossless && options->jpeg_quality == options_or_defaults(NULL)->jpeg_quality),
                      .is_stripped = options->strip,
                      .listener = *listener};
    how->as_doubles =
        how->depth_is_own && how->depth == 32 && (metadata->is_double || metadata->scale.offset != 0);
    buffer_append_text(&how->losses, buffer_text(&metadata->losses));
    if (metadata->doubt)
        warn(listener, "%s", metadata->doubt);
    TRY(check_samples(how, id, format, image, error));
    prepare_blocks(how, format, image);
    if (metadata->tiff.map_fields.size && id != FORMAT_TIFF)
        note(listener, "%s has no place for GeoTIFF's position on the map, so it was dropped", format->name);
    if (metadata->fits.bitpix && !options->strip && id != FORMAT_FITS)
        note(listener, "%s has no place for the FITS header, so it was dropped", format->name);
    if (metadata->tiff.description.size && id != FORMAT_TIFF &&
        !strstr(buffer_text(&metadata->tiff.description), "\"shape\""))
        note(listener, "%s has no place for the description of ImageJ or OME, so it was dropped",
             format->name);
    if (metadata->tiff.display_table.size && (id != FORMAT_TIFF || how->depth != 8))
        note(listener, "only an 8-bit TIFF holds the table of display colours, so it was dropped");
    for (const char *line = buffer_text(&how->losses); *line; line += strcspn(line, "\n") + 1)
        note(listener, "%.*s", (int)strcspn(line, "\n"), line);
    const Buffer *const buffers[] = {BUFFERS_OF(how)};
    for (int k = 0; k < LENGTH(buffers); k++)
        if (buffers[k]->failed)
            return FAIL_MEMORY(error);
    return DEBLUR_OK;
}

void encoding_free(Encoding *how)
{
    Buffer *const buffers[] = {BUFFERS_OF(how)};
    for (int k = 0; k < LENGTH(buffers); k++)
        buffer_free(buffers[k]);
}
