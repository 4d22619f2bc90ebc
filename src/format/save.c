#include "format/save.h"

#include "core/file.h"
#include "format/encoding.h"
#include "format/metadata.h"
#include "format/seal.h"
#include "image/values.h"
#include "options/options.h"

/* FITS keeps the rows in the array's order, and every other format shows the first on top. */
static bool flips_rows(const Format *format, const DeblurImage *image)
{
    return image->metadata->fits.is_bottom_up && format != format_by_id(FORMAT_FITS);
}

enum { UPSIDE_DOWN = 4 }; /* as EXIF counts */

static DeblurStatus encode(const Format *format, const DeblurImage *image, const DeblurOptions *options,
                           const Listener *listener, Buffer *out, DeblurError *error)
{
    const FormatId id = format_id(format);
    DeblurMetadata bare = metadata_stripped(image->metadata);
    DeblurImage saved = *image, *flipped = NULL;
    saved.metadata = options->strip ? &bare : image->metadata;
    Encoding how;
    DeblurStatus status = encoding_prepare(&how, id, format, &saved, options, listener, error);
    if (!status && flips_rows(format, image))
        status = image_crop(&saved, image_region(image), &flipped, error);
    if (!status && flipped)
        status = image_orient(flipped, UPSIDE_DOWN, error);
    if (!status)
        status = format->encode(flipped ? flipped : &saved, &how, out, error);
    if (!status && !how.is_stripped)
        seal_contents(id, image->metadata->is_test_shot ? SEAL_OF_TEST_SHOT : SEAL_OF_RESULT, out);
    deblur_image_free(flipped);
    encoding_free(&how);
    return !status && out->failed ? FAIL_MEMORY(error) : status;
}

DeblurStatus format_encode(const Format *format, const DeblurImage *image, const DeblurOptions *options,
                           Buffer *out, DeblurError *error)
{
    return encode(format, image, options, &(Listener){0}, out, error);
}

DeblurStatus format_round_trip(const Format *format, DeblurImage **image, const DeblurOptions *options,
                               DeblurError *error)
{
    if (!format->is_lossy) {
        image_quantise(*image, image_holds_counts(*image) ? 32 : format_depth(format, *image, options));
        return DEBLUR_OK;
    }
    Buffer contents = {0};
    DeblurImage *decoded = NULL;
    DeblurStatus status = format_encode(format, *image, options, &contents, error);
    if (!status)
        status = deblur_image_decode(contents.bytes, contents.size, &decoded, error);
    buffer_free(&contents);
    if (!status && flips_rows(format, *image))
        status = image_orient(decoded, UPSIDE_DOWN, error);
    if (status || decoded->channels != (*image)->channels) {
        deblur_image_free(decoded); /* grey that came back as colour, or the reverse */
    } else {
        deblur_image_free(*image);
        *image = decoded;
    }
    return status;
}

DeblurStatus deblur_image_save(const DeblurImage *image, const char *path, const DeblurOptions *options,
                               DeblurError *error)
{
    options = options_or_defaults(options);
    const Format *format;
    TRY(format_for_output(path, image, options, &format, error));
    Buffer contents = {0};
    const Listener listener = listener_of(options);
    DeblurStatus status = encode(format, image, options, &listener, &contents, error);
    if (status)
        error_prefix(error, "%s", path);
    else
        status = file_write(path, &contents, error);
    buffer_free(&contents);
    return status;
}
