/* What saving a picture in a format drops. */
#include <string.h>

#include "core/options.h"
#include "image/exif.h"
#include "image/format.h"
#include "image/rows.h"

static bool leaves_range(const DeblurImage *image, int depth)
{
    const float overshoot = image->metadata->counts.bits ? 0.002F : 0.25F; /* what sharpening alone may add */
    const float scale = (float)count_scale(image, depth);
    for (size_t k = 0; k < image_samples(image); k++)
        if (scale * image->samples[k] < -overshoot || scale * image->samples[k] > 1 + overshoot)
            return true;
    return false;
}

static void note_samples(const Format *format, const DeblurImage *image, const DeblurOptions *options)
{
    const int depth = format_depth(format, image, options), counts = image->metadata->counts.bits;
    if (!options->depth && depth < (counts ? counts : image->depth))
        note(options, "%s holds %d bits, so the depth of %d bits was dropped", format->name, depth,
             counts ? counts : image->depth);
    if (format == format_by_id(FORMAT_AVIF) && depth > 8)
        note(options, "AVIF was written with 10 bits");
    if (image->depth == 32 && depth < 32 && leaves_range(image, depth))
        note(options, "values outside %s were clipped; a 32-bit .tif file keeps them",
             counts ? "the range of unsigned integers" : "[0, 1]");
    if (image->alpha && !format->holds_alpha)
        note(options, "%s has no transparency, so alpha was dropped", format->name);
}

static void note_exif(const Format *format, const DeblurImage *image, const DeblurOptions *options)
{
    Buffer exif = {0};
    const ExifLosses losses = exif_renew(image, format == format_by_id(FORMAT_TIFF), format->max_exif, &exif);
    if (!format->max_exif && (exif.size || image->metadata->icc.size))
        note(options, "%s has no place for EXIF data or an ICC profile, so they were dropped", format->name);
    else if (exif.size > format->max_exif)
        note(options, "the EXIF data is too large for %s and was dropped", format->name);
    else if (losses.maker_note)
        note(options, LOST_MAKER_NOTE);
    if (losses.map_place)
        note(options, "%s has no place for GeoTIFF's position on the map, so it was dropped", format->name);
    buffer_free(&exif);
}

void format_note_losses(const Format *format, const DeblurImage *image, const DeblurOptions *options)
{
    const DeblurMetadata *metadata = image->metadata;
    const PngColour *png = &metadata->png;
    note_samples(format, image, options);
    note_exif(format, image, options);
    if (format != format_by_id(FORMAT_PNG) && (png->has_gamma || png->has_chromaticities || png->has_srgb ||
                                               (png->has_code_points && format != format_by_id(FORMAT_AVIF))))
        note(options,
             "%s has no place for the colour chunks (gamma, chromaticities, code points), so they were "
             "dropped",
             format->name);
    if (metadata->fits.cards.size && format != format_by_id(FORMAT_FITS))
        note(options, "%s has no place for the FITS header, so it was dropped", format->name);
    for (const char *line = buffer_text(&metadata->losses); *line; line += strcspn(line, "\n") + 1)
        note(options, "%.*s", (int)strcspn(line, "\n"), line);
}
