#include <png.h>
#include <stdlib.h>
#include <string.h>

#include "core/memory.h"
#include "core/numeric.h"
#include "core/threads.h"
#include "format/codecs.h"
#include "format/rows.h"

enum { ROWS_AT_A_TIME = 64 };

typedef struct PngReader {
    const unsigned char *bytes;
    size_t left;
    unsigned char *rows;
    Decoded *out;
    DeblurError *error;
} PngReader;

static void stop_reading(png_structp png, png_const_charp message)
{
    const PngReader *reader = png_get_error_ptr(png);
    error_set(reader->error, DEBLUR_ERROR_DATA, "corrupt PNG: %s", message);
    png_longjmp(png, 1);
}

/* libpng warns only about what leaves the samples right, such as an odd profile. */
static void ignore_warning(png_structp png, png_const_charp message)
{
    (void)png;
    (void)message;
}

static void read_bytes(png_structp png, png_bytep to, size_t count)
{
    PngReader *reader = png_get_io_ptr(png);
    if (count > reader->left)
        png_error(png, "the file is truncated");
    memcpy(to, reader->bytes, count);
    reader->bytes += count;
    reader->left -= count;
}

static void read_colour(png_structp png, png_infop info, DeblurMetadata *metadata)
{
    PngColour *colour = &metadata->png;
    int32_t *xy = colour->chromaticities;
    colour->has_gamma = png_get_gAMA_fixed(png, info, &colour->gamma);
    colour->has_chromaticities =
        png_get_cHRM_fixed(png, info, xy, xy + 1, xy + 2, xy + 3, xy + 4, xy + 5, xy + 6, xy + 7);
    colour->has_srgb = png_get_sRGB(png, info, &colour->srgb_intent);

    png_charp name;
    png_bytep profile;
    png_uint_32 size;
    int compression;
    if (png_get_iCCP(png, info, &name, &compression, &profile, &size))
        buffer_append(&metadata->icc, profile, size);

    png_unknown_chunkp chunks;
    const int count = png_get_unknown_chunks(png, info, &chunks);
    for (int k = 0; k < count; k++)
        if (memcmp(chunks[k].name, "cICP", 4) == 0 && chunks[k].size == sizeof colour->code_points) {
            memcpy(colour->code_points, chunks[k].data, sizeof colour->code_points);
            colour->has_code_points = true;
        }
}

static void read_texts(png_structp png, png_infop info, Decoded *out)
{
    DeblurMetadata *metadata = out->image->metadata;
    png_textp texts;
    for (int k = 0; k < png_get_text(png, info, &texts, NULL); k++) {
        if (strcmp(texts[k].key, PNG_XMP_KEY) == 0 && !metadata->xmp.size)
            buffer_append_text(&metadata->xmp, texts[k].text);
        else if (strcmp(texts[k].key, PNG_IPTC_KEY) == 0)
            out->has_iptc = true;
        else
            add_loss(&metadata->losses, LOST_ANNOTATIONS);
    }
}

static void read_metadata(png_structp png, png_infop info, DeblurMetadata *metadata)
{
    read_colour(png, info, metadata);
    png_uint_32 size, across, down;
    png_bytep exif;
    if (png_get_eXIf_1(png, info, &size, &exif))
        buffer_append(&metadata->exif, exif, size);
    int unit;
    if (png_get_pHYs(png, info, &across, &down, &unit) && across && down) {
        metadata->resolution_in_inches = unit == PNG_RESOLUTION_METER;
        metadata->resolution_x = across * (metadata->resolution_in_inches ? 0.0254 : 1);
        metadata->resolution_y = down * (metadata->resolution_in_inches ? 0.0254 : 1);
    }
}

static bool is_animated(png_structp png, png_infop info)
{
    png_unknown_chunkp chunks;
    const int count = png_get_unknown_chunks(png, info, &chunks);
    for (int k = 0; k < count; k++)
        if (memcmp(chunks[k].name, "acTL", 4) == 0 && chunks[k].size == 8 &&
            png_get_uint_32(chunks[k].data) > 1)
            return true;
    return false;
}

/* As many as the picture holds. */
static void read_rows(png_structp png, png_infop info, int passes, const PngReader *reader)
{
    DeblurImage *image = reader->out->image;
    const size_t stride = png_get_rowbytes(png, info);
    for (int pass = 0; pass < passes; pass++)
        for (size_t y = 0; y < (size_t)image->height; y++)
            png_read_row(png, reader->rows + y * stride, NULL);
#pragma omp parallel for num_threads(team_size())
    for (int y = 0; y < image->height; y++)
        row_unpack(image, y, reader->rows + (size_t)y * stride);
}

static DeblurStatus read_picture(png_structp png, png_infop info, PngReader *reader)
{
    png_set_read_fn(png, reader, read_bytes);
    png_set_user_limits(png, PNG_UINT_31_MAX, PNG_UINT_31_MAX); /* ours come with a better message */
    png_set_keep_unknown_chunks(png, PNG_HANDLE_CHUNK_ALWAYS, (png_const_bytep) "cICP\0acTL", 2);
    png_set_option(png, PNG_SKIP_sRGB_CHECK_PROFILE, PNG_OPTION_ON);
    png_read_info(png, info);
    if (is_animated(png, info))
        return FAIL(reader->error, DEBLUR_ERROR_DATA,
                    "this PNG is animated; split it into frames: ffmpeg -i FILE frame%%d.png");

    const png_uint_32 width = png_get_image_width(png, info), height = png_get_image_height(png, info);
    const int type = png_get_color_type(png, info), channels = type & PNG_COLOR_MASK_COLOR ? 3 : 1;
    const bool alpha = (type & PNG_COLOR_MASK_ALPHA) || png_get_valid(png, info, PNG_INFO_tRNS);
    const RowTaker *taker = reader->out->taker;
    png_set_expand(png);
    const int passes = png_set_interlace_handling(png);
    if (taker && (passes > 1 || !image_is_within_limits(width, height) ||
                  !taker->wants(taker->context, (int)width, (int)height, channels + alpha)))
        return DEBLUR_CANCELLED;
    const png_uint_32 held = taker && height > ROWS_AT_A_TIME ? ROWS_AT_A_TIME : height;
    TRY(image_check_header(width, held, channels + alpha, reader->out->pixel_limit, reader->error));
    png_read_update_info(png, info);

    TRY(deblur_image_new((int)width, (int)held, channels, &reader->out->image, reader->error));
    DeblurImage *image = reader->out->image;
    image->depth = png_get_bit_depth(png, info);
    if (png_get_channels(png, info) > channels)
        TRY(image_add_alpha(image, reader->error));
    reader->rows = allocate(held, png_get_rowbytes(png, info));
    if (!reader->rows)
        return FAIL_MEMORY(reader->error);
    for (RowSpan span = {0, (int)height}; span.top < span.full_height; span.top += image->height) {
        image->height = min_int(image->height, span.full_height - span.top);
        read_rows(png, info, passes, reader);
        if (taker)
            TRY(taker->take(taker->context, image, span, reader->error));
    }
    png_read_end(png, info);
    read_metadata(png, info, image->metadata);
    read_texts(png, info, reader->out);
    if (has_trailer(reader->bytes, reader->left))
        add_loss(&image->metadata->losses, LOST_PICTURES);
    return DEBLUR_OK;
}

static DeblurStatus read_guarded(png_structp png, png_infop info, PngReader *reader)
{
    if (setjmp(png_jmpbuf(png)))
        return DEBLUR_ERROR_DATA;
    return read_picture(png, info, reader);
}

DeblurStatus decode_png(const unsigned char *bytes, size_t size, Decoded *out, DeblurError *error)
{
    PngReader reader = {bytes, size, NULL, out, error};
    png_structp png = png_create_read_struct(PNG_LIBPNG_VER_STRING, &reader, stop_reading, ignore_warning);
    png_infop info = png ? png_create_info_struct(png) : NULL;
    const DeblurStatus status = info ? read_guarded(png, info, &reader) : FAIL_MEMORY(error);
    png_destroy_read_struct(&png, &info, NULL);
    free(reader.rows);
    return status;
}
