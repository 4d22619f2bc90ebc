#include "format/format.h"

#include <string.h>
#include <strings.h>

#include "core/file.h"
#include "core/numeric.h"
#include "format/exif.h"
#include "format/foreign.h"
#include "format/gzip.h"
#include "format/metadata.h"
#include "format/seal.h"
#include "format/sensor_data.h"
#include "image/values.h"

#ifndef HAVE_TIFF
#define decode_tiff NULL
#define encode_tiff NULL
#endif
#ifndef HAVE_WEBP
#define decode_webp NULL
#define encode_webp NULL
#endif
#ifndef HAVE_HEIF
#define decode_heif NULL
#define encode_avif NULL
#endif
#ifndef HAVE_FITS
#define decode_fits NULL
#define encode_fits NULL
#endif
#ifndef HAVE_RAW
#define decode_raw NULL
#endif

static const Format formats[] = {
    [FORMAT_PNG] = {"PNG",
                    {".png"},
                    decode_png,
                    encode_png,
                    .max_depth = 16,
                    .max_side = DEBLUR_MAX_SIDE,
                    .max_exif = INT32_MAX,
                    .max_xmp = INT32_MAX,
                    .max_iptc = 1 << 20,
                    .holds_alpha = true,
                    .colour = {.has_png_chunks = true, .has_code_points = true}},
    [FORMAT_JPEG] = {"JPEG",
                     {".jpg", ".jpeg", ".jpe"},
                     decode_jpeg,
                     encode_jpeg,
                     .max_depth = 8,
                     .max_side = 65500,
                     .max_exif = 65527,
                     .max_xmp = 65504,
                     .max_iptc = JPEG_MARKER_ROOM,
                     .is_lossy = true},
    [FORMAT_TIFF] = {"TIFF",
                     {".tif", ".tiff"},
                     decode_tiff,
                     encode_tiff,
                     .max_depth = 32,
                     .max_side = DEBLUR_MAX_SIDE,
                     .max_exif = INT32_MAX,
                     .max_xmp = INT32_MAX,
                     .max_iptc = INT32_MAX,
                     .holds_alpha = true,
                     .library = "libtiff",
                     .converter = "convert FILE out.png"},
    [FORMAT_WEBP] = {"WebP",
                     {".webp"},
                     decode_webp,
                     encode_webp,
                     .max_depth = 8,
                     .max_side = 16383,
                     .max_exif = INT32_MAX,
                     .holds_alpha = true,
                     .max_xmp = INT32_MAX,
                     .is_lossy = true,
                     .lacks_resolution = true,
                     .colour = {.lacks_grey = true},
                     .library = "libwebp",
                     .converter = "dwebp FILE -o out.png"},
    [FORMAT_HEIC] = {"HEIC",
                     {".heic", ".heif", ".hif"},
                     decode_heif,
                     NULL,
                     .library = "libheif",
                     .converter = "heif-convert FILE out.png"},
    [FORMAT_AVIF] = {"AVIF",
                     {".avif"},
                     decode_heif,
                     encode_avif,
                     .max_depth = 16,
                     .has_shallow_alpha = true, /* in libheif 1.15 */
                     .max_side = 32768,
                     .max_exif = INT32_MAX,
                     .holds_alpha = true,
                     .max_xmp = INT32_MAX,
                     .is_lossy = true,
                     .lacks_resolution = true,
                     .colour = {.has_code_points = true, .lacks_grey = true},
                     .library = "libheif",
                     .converter = "avifdec FILE out.png"},
    [FORMAT_FITS] = {"FITS",
                     {".fits", ".fit", ".fts"},
                     decode_fits,
                     encode_fits,
                     .max_depth = 32,
                     .max_side = DEBLUR_MAX_SIDE,
                     .library = "cfitsio",
                     .converter = "convert FILE out.tif"},
    [FORMAT_RAW] = {"camera raw",
                    {".dng", ".cr2", ".cr3", ".crw", ".nef", ".nrw", ".arw", ".sr2", ".raf", ".orf", ".rw2",
                     ".rwl", ".pef", ".srw", ".3fr", ".iiq", ".erf", ".kdc", ".dcr", ".mrw", ".mos", ".mef"},
                    decode_raw,
                    NULL,
                    .library = "LibRaw",
                    .converter = "dcraw -T -6 -w FILE"},
};

static const struct {
    size_t offset, size;
    const char *bytes;
    FormatId format;
} signatures[] = {
    {MAGIC(0, "II*\0\x10\0\0\0CR"), FORMAT_RAW},
    {MAGIC(4, "ftypcrx "), FORMAT_RAW},
    {MAGIC(6, "HEAPCCDR"), FORMAT_RAW},
    {MAGIC(0, "FUJIFILM"), FORMAT_RAW},
    {MAGIC(0, "IIRO"), FORMAT_RAW},
    {MAGIC(0, "IIRS"), FORMAT_RAW},
    {MAGIC(0, "MMOR"), FORMAT_RAW},
    {MAGIC(0, "IIU\0"), FORMAT_RAW},
    {MAGIC(0, "\0MRM"), FORMAT_RAW},
    {MAGIC(8, "IIIICwaR"), FORMAT_RAW}, /* Phase One's, after a TIFF header and in either byte order */
    {MAGIC(8, "MMMMRaw"), FORMAT_RAW},
    {MAGIC(0, "\x89PNG"), FORMAT_PNG},
    {MAGIC(0, "\xff\xd8"), FORMAT_JPEG},
    {MAGIC(0, "II*\0"), FORMAT_TIFF},
    {MAGIC(0, "MM\0*"), FORMAT_TIFF},
    {MAGIC(0, "II+\0"), FORMAT_TIFF},
    {MAGIC(0, "MM\0+"), FORMAT_TIFF},
    {MAGIC(8, "WEBP"), FORMAT_WEBP},
    {MAGIC(4, "ftypavi"), FORMAT_AVIF},
    {MAGIC(4, "ftyphe"), FORMAT_HEIC},
    {MAGIC(4, "ftypmif1"), FORMAT_HEIC},
    {MAGIC(4, "ftypmsf1"), FORMAT_HEIC},
    {MAGIC(0, "SIMPLE  ="), FORMAT_FITS},
};

const Format *format_by_id(FormatId id)
{
    return &formats[id];
}

const Format *format_by_content(const unsigned char *bytes, size_t size)
{
    for (int k = 0; k < LENGTH(signatures); k++)
        if (size >= signatures[k].offset + signatures[k].size &&
            memcmp(bytes + signatures[k].offset, signatures[k].bytes, signatures[k].size) == 0)
            return &formats[signatures[k].format == FORMAT_TIFF && tiff_is_camera_raw(bytes, size)
                                ? FORMAT_RAW
                                : signatures[k].format];
    return NULL;
}

const Format *format_by_ending(const char *path)
{
    for (int k = 0; k < LENGTH(formats); k++)
        for (const char *const *ending = formats[k].endings; *ending; ending++)
            if (strcasecmp(path_ending(path), *ending) == 0)
                return &formats[k];
    return NULL;
}

const Format *format_of(const char *path, const unsigned char *bytes, size_t size)
{
    const Format *format = is_gzip(bytes, size) ? &formats[FORMAT_FITS] : format_by_content(bytes, size);
    const bool is_named_raw = format_by_ending(path) == &formats[FORMAT_RAW];
    return format == &formats[FORMAT_TIFF] && is_named_raw ? &formats[FORMAT_RAW] : format;
}

size_t packed_ending_length(const char *path)
{
    const char *ending = path_ending(path);
    for (const char *const *own = formats[FORMAT_FITS].endings; *own; own++) {
        const size_t length = strlen(*own);
        if (strcasecmp(ending, ".gz") == 0 && (size_t)(ending - path) > length &&
            strncasecmp(ending - length, *own, length) == 0)
            return strlen(ending);
    }
    return strcasecmp(ending, ".fz") == 0 ? strlen(ending) : 0;
}

bool has_picture_ending(const char *path)
{
    return format_by_ending(path) || packed_ending_length(path) || has_foreign_ending(path);
}

static DeblurStatus make_upright(const Decoded *decoded, DeblurError *error)
{
    DeblurMetadata *metadata = decoded->image->metadata;
    profile_interpret(decoded->image);
    if (metadata_failed(metadata))
        return FAIL_MEMORY(error);
    const int orientation = decoded->orientation ? decoded->orientation : exif_orientation(&metadata->exif);
    TRY(image_orient(decoded->image, orientation, error));
    metadata->full_width = decoded->image->width;
    metadata->full_height = decoded->image->height;
    return DEBLUR_OK;
}

DeblurStatus format_finish_decoding(DeblurStatus status, const Decoded *decoded, FormatId format,
                                    DeblurImage **image, DeblurError *error)
{
    status = status ? status : make_upright(decoded, error);
    *image = status ? NULL : decoded->image;
    if (status)
        deblur_image_free(decoded->image);
    else
        decoded->image->metadata->format = format;
    return status;
}

static DeblurStatus decode(const Format *format, const void *bytes, size_t size, double pixel_limit,
                           DeblurImage **image, DeblurError *error)
{
    *image = NULL;
    if (size == 0)
        return FAIL(error, DEBLUR_ERROR_DATA, "the file is empty");
    if (!format)
        TRY(refuse_foreign_format(bytes, size, error));
    if (!format)
        return FAIL(
            error, DEBLUR_ERROR_DATA,
            "this is not a PNG, JPEG, TIFF, WebP, HEIC, AVIF, FITS or raw picture; if it is a picture, "
            "try: convert FILE out.png");
    if (!format->decode)
        return FAIL(error, DEBLUR_ERROR_DATA,
                    "this deblur was built without %s, which reads %s; build it with that, or convert the "
                    "file first: %s",
                    format->library, format->name, format->converter);
    Decoded decoded = {.pixel_limit = pixel_limit};
    const DeblurStatus status = format->decode(bytes, size, &decoded, error);
    const FormatId id = (FormatId)(format - formats);
    if (!status && decoded.has_iptc)
        metadata_read(id, bytes, size, decoded.image->metadata);
    return format_finish_decoding(status, &decoded, id, image, error);
}

DeblurStatus image_decode_within(const char *path, const Buffer *contents, double pixel_limit,
                                 DeblurImage **image, DeblurError *error)
{
    return decode(format_of(path, contents->bytes, contents->size), contents->bytes, contents->size,
                  pixel_limit, image, error);
}

DeblurStatus deblur_image_decode(const void *bytes, size_t size, DeblurImage **image, DeblurError *error)
{
    return decode(format_of("", bytes, size), bytes, size, INFINITY, image, error);
}

DeblurStatus image_load_within(const char *path, double pixel_limit, Buffer *kept, DeblurImage **image,
                               DeblurError *error)
{
    *image = NULL;
    Buffer contents = {0};
    TRY(file_read(path, &contents, error));
    const DeblurStatus status = image_decode_within(path, &contents, pixel_limit, image, error);
    if (kept)
        *kept = contents;
    else
        buffer_free(&contents);
    if (status)
        error_prefix(error, "%s", path_display(path));
    return status;
}

DeblurStatus image_load_alike(const char *path, double pixel_limit, const DeblurImage *first,
                              const char *first_path, DeblurImage **image, DeblurError *error)
{
    TRY(image_load_within(path, pixel_limit, NULL, image, error));
    if (!first)
        return DEBLUR_OK;
    adopt_value_scale(*image, first);
    const DeblurStatus status = image_check_same_shape(first, *image, error);
    if (status)
        error_prefix(error, "%s and %s", path_display(first_path), path_display(path));
    return status;
}

DeblurStatus deblur_image_load(const char *path, DeblurImage **image, DeblurError *error)
{
    return image_load_within(path, INFINITY, NULL, image, error);
}

DeblurStatus format_for_output(const char *path, const DeblurImage *image, const DeblurOptions *options,
                               const Format **format, DeblurError *error)
{
    const int depth = options->depth ? options->depth : image ? image->depth : 8;
    if (depth != 8 && depth != 16 && depth != 32)
        return FAIL(error, DEBLUR_ERROR_ARGUMENT, "the depth must be 8, 16 or 32, not %d", depth);
    const bool has_no_name =
        path_descriptor(path) >= 0 || (strncmp(path, "/dev/", 5) == 0 && !*path_ending(path));
    *format = has_no_name ? &formats[depth == 32 ? FORMAT_TIFF : FORMAT_PNG] : format_by_ending(path);
    if (!*format)
        return FAIL(error, DEBLUR_ERROR_ARGUMENT,
                    "%s: unknown output format; end the name in .png, .jpg, .tif, .webp, .avif or .fits",
                    path);
    if (*format == &formats[FORMAT_RAW])
        return FAIL(error, DEBLUR_ERROR_ARGUMENT,
                    "%s: deblur never writes camera raw; end the name in .tif, .png or .jpg", path);
    if (*format == &formats[FORMAT_HEIC])
        return FAIL(error, DEBLUR_ERROR_ARGUMENT,
                    "%s: deblur does not write HEIC; end the name in .avif, .jpg or .png", path);
    if (!(*format)->encode)
        return FAIL(error, DEBLUR_ERROR_ARGUMENT, "%s: this deblur was built without %s, which writes %s",
                    path, (*format)->library, (*format)->name);
    if (options->depth > (*format)->max_depth)
        return FAIL(error, DEBLUR_ERROR_ARGUMENT, "%s: %s cannot hold a depth of %d; write a .tif file", path,
                    (*format)->name, options->depth);
    if (image && max_int(image->width, image->height) > (*format)->max_side)
        return FAIL(error, DEBLUR_ERROR_LIMIT, "%s: %s holds at most %d pixels a side; write a .tif file",
                    path, (*format)->name, (*format)->max_side);
    return DEBLUR_OK;
}

FormatId format_id(const Format *format)
{
    return (FormatId)(format - formats);
}
