/* libpng writes the chunks. The samples are compressed here, in bands, so that every core can help. */
#include <png.h>
#include <stdlib.h>
#include <zlib.h>

#include "core/memory.h"
#include "core/numeric.h"
#include "core/threads.h"
#include "format/codecs.h"
#include "format/rows.h"

enum { BAND_BYTES = 1 << 18 };

typedef struct Band {
    Buffer deflated;
    uLong checksum, length; /* of the bytes before compression */
} Band;

typedef struct PngWriter {
    const DeblurImage *image;
    RowSpan span;
    const Encoding *how;
    RowLayout layout;
    Band *bands;
    int band_count, band_rows;
    Buffer xmp_chunk, iptc_chunk;
} PngWriter;

static bool reaches_bottom(const PngWriter *writer)
{
    return writer->span.top + writer->image->height == writer->span.full_height;
}

static int paeth(int left, int above, int corner)
{
    const int to_left = abs(above - corner), to_above = abs(left - corner);
    const int to_corner = abs(left + above - 2 * corner);
    return to_left <= to_above && to_left <= to_corner ? left : to_above <= to_corner ? above : corner;
}

/* `row` and `above` each have one pixel of zeros before them. */
static void filter_row(unsigned char *restrict out, const unsigned char *row, const unsigned char *above,
                       ptrdiff_t size, ptrdiff_t pixel)
{
    *out++ = PNG_FILTER_VALUE_PAETH;
    for (ptrdiff_t k = 0; k < size; k++)
        out[k] = (unsigned char)(row[k] - paeth(row[k - pixel], above[k], above[k - pixel]));
}

/* On filtered photographs, runs and Huffman codes alone come close to a full search, far sooner. */
static bool deflate_band(Band *band, unsigned char *filtered, bool is_last)
{
    z_stream stream = {.next_in = filtered, .avail_in = (uInt)band->length};
    if (deflateInit2(&stream, 1, Z_DEFLATED, -MAX_WBITS, 8, Z_RLE) != Z_OK)
        return false;
    stream.avail_out = (uInt)deflateBound(&stream, band->length) + 16;
    stream.next_out = buffer_extend(&band->deflated, stream.avail_out);
    const bool done = stream.next_out && deflate(&stream, is_last ? Z_FINISH : Z_SYNC_FLUSH) >= Z_OK;
    if (done)
        buffer_truncate(&band->deflated, band->deflated.size - stream.avail_out);
    deflateEnd(&stream);
    band->checksum = adler32(1, filtered, (uInt)band->length);
    return done;
}

static bool compress_band(const PngWriter *writer, int index)
{
    const size_t size = row_bytes(writer->image, writer->layout), pixel = size / (size_t)writer->image->width;
    const int top = index * writer->band_rows, rows = min_int(writer->band_rows, writer->image->height - top);
    unsigned char *pair = allocate(2, pixel + size), *filtered = allocate((size_t)rows, 1 + size);
    bool done = pair && filtered;
    if (done) {
        unsigned char *packed[2] = {pair + pixel, pair + 2 * pixel + size};
        if (top > 0)
            row_pack(writer->image, top - 1, writer->layout, packed[1]);
        for (int y = 0; y < rows; y++) {
            row_pack(writer->image, top + y, writer->layout, packed[y % 2]);
            filter_row(filtered + (size_t)y * (1 + size), packed[y % 2], packed[1 - y % 2], (ptrdiff_t)size,
                       (ptrdiff_t)pixel);
        }
        Band *band = &writer->bands[index];
        band->length = (size_t)rows * (1 + size);
        if (index == 0 && writer->span.top > 0)
            *filtered = PNG_FILTER_VALUE_SUB; /* which is Paeth's under a row of zeros */
        else if (index == 0)
            buffer_append(&band->deflated, "\x78\x01", 2); /* the zlib header */
        done = deflate_band(band, filtered, index == writer->band_count - 1 && reaches_bottom(writer));
    }
    free(pair);
    free(filtered);
    return done;
}

static bool compress_samples(const PngWriter *writer, uLong *checksum)
{
    bool done = true;
#pragma omp parallel for num_threads(team_size()) schedule(dynamic) reduction(&& : done)
    for (int k = 0; k < writer->band_count; k++)
        done = compress_band(writer, k) && done;

    if (writer->span.top == 0)
        *checksum = 1;
    for (int k = 0; k < writer->band_count; k++)
        *checksum = adler32_combine(*checksum, writer->bands[k].checksum, (z_off_t)writer->bands[k].length);
    if (!reaches_bottom(writer))
        return done;
    unsigned char trailer[4];
    png_save_uint_32(trailer, (png_uint_32)*checksum);
    Buffer *last = &writer->bands[writer->band_count - 1].deflated;
    buffer_append(last, trailer, sizeof trailer);
    return done && !last->failed;
}

static void stop_writing(png_structp png, png_const_charp message)
{
    error_set(png_get_error_ptr(png), DEBLUR_ERROR_DATA, "cannot encode PNG: %s", message);
    png_longjmp(png, 1);
}

static void ignore_warning(png_structp png, png_const_charp message)
{
    (void)png;
    (void)message;
}

static void write_bytes(png_structp png, png_bytep bytes, size_t count)
{
    buffer_append(png_get_io_ptr(png), bytes, count);
}

static void set_metadata(png_structp png, png_infop info, const DeblurMetadata *metadata, const Buffer *icc)
{
    const PngColour *colour = &metadata->png;
    const int32_t *xy = colour->chromaticities;
    png_set_benign_errors(png, 1); /* a profile that libpng dislikes must not cost the picture */
    png_set_option(png, PNG_SKIP_sRGB_CHECK_PROFILE, PNG_OPTION_ON);
    if (icc->size)
        png_set_iCCP(png, info, "ICC profile", 0, icc->bytes, (png_uint_32)icc->size);
    else if (colour->has_srgb)
        png_set_sRGB(png, info, colour->srgb_intent);
    if (colour->has_gamma)
        png_set_gAMA_fixed(png, info, colour->gamma);
    if (colour->has_chromaticities)
        png_set_cHRM_fixed(png, info, xy[0], xy[1], xy[2], xy[3], xy[4], xy[5], xy[6], xy[7]);
    if (metadata->resolution_x > 0) {
        const double unit = metadata->resolution_in_inches ? 0.0254 : 1;
        png_set_pHYs(png, info, (png_uint_32)clamp(round(metadata->resolution_x / unit), 1, INT32_MAX),
                     (png_uint_32)clamp(round(metadata->resolution_y / unit), 1, INT32_MAX),
                     metadata->resolution_in_inches ? PNG_RESOLUTION_METER : PNG_RESOLUTION_UNKNOWN);
    }
}

static void write_chunk(png_structp png, const char *name, const unsigned char *bytes, size_t size)
{
    png_write_chunk(png, (png_const_bytep)name, bytes, size);
}

static void write_start(png_structp png, png_infop info, const PngWriter *writer)
{
    const DeblurImage *image = writer->image;
    const PngColour *colour = &image->metadata->png;
    const int type =
        (image->channels == 3 ? PNG_COLOR_MASK_COLOR : 0) | (image->alpha ? PNG_COLOR_MASK_ALPHA : 0);
    png_set_IHDR(png, info, (png_uint_32)image->width, (png_uint_32)writer->span.full_height,
                 writer->how->depth, type, PNG_INTERLACE_NONE, PNG_COMPRESSION_TYPE_DEFAULT,
                 PNG_FILTER_TYPE_DEFAULT);
    set_metadata(png, info, image->metadata, &writer->how->icc);
    png_write_info(png, info);
    if (colour->has_code_points)
        write_chunk(png, "cICP", colour->code_points, sizeof colour->code_points);
    const Buffer *const blocks[] = {&writer->how->exif, &writer->xmp_chunk, &writer->iptc_chunk};
    for (int k = 0; k < LENGTH(blocks); k++)
        if (blocks[k]->size)
            write_chunk(png, (const char *[]){"eXIf", "iTXt", "tEXt"}[k], blocks[k]->bytes, blocks[k]->size);
}

static void write_chunks(png_structp png, png_infop info, const PngWriter *writer)
{
    if (writer->span.top == 0)
        write_start(png, info, writer);
    for (int k = 0; k < writer->band_count; k++) {
        write_chunk(png, "IDAT", writer->bands[k].deflated.bytes, writer->bands[k].deflated.size);
        buffer_free(&writer->bands[k].deflated);
    }
    if (reaches_bottom(writer))
        write_chunk(png, "IEND", NULL, 0);
}

static DeblurStatus write_guarded(png_structp png, png_infop info, const PngWriter *writer, Buffer *out)
{
    if (setjmp(png_jmpbuf(png)))
        return DEBLUR_ERROR_DATA;
    png_set_write_fn(png, out, write_bytes, NULL);
    write_chunks(png, info, writer);
    return DEBLUR_OK;
}

/* IPTC has no chunk of its own, and is written in hexadecimal, as ImageMagick and ExifTool do. */
static bool make_text_chunks(PngWriter *writer)
{
    enum { BYTES_A_LINE = 36 };
    const Encoding *how = writer->how;
    if (how->xmp.size) {
        buffer_append(&writer->xmp_chunk, PNG_XMP_KEY "\0\0\0\0", sizeof PNG_XMP_KEY + 4);
        buffer_append(&writer->xmp_chunk, how->xmp.bytes, how->xmp.size);
    }
    const Buffer *resource = &how->iptc_resource;
    if (resource->size) {
        buffer_append(&writer->iptc_chunk, PNG_IPTC_KEY, sizeof PNG_IPTC_KEY);
        buffer_printf(&writer->iptc_chunk, "\nIPTC profile\n%8zu\n", resource->size);
    }
    for (size_t k = 1; k <= resource->size; k++)
        buffer_printf(&writer->iptc_chunk, "%02x%s", resource->bytes[k - 1],
                      k % BYTES_A_LINE && k < resource->size ? "" : "\n");
    return !writer->xmp_chunk.failed && !writer->iptc_chunk.failed;
}

DeblurStatus encode_png_rows(const DeblurImage *rows, RowSpan span, const Encoding *how,
                             unsigned long *checksum, Buffer *out, DeblurError *error)
{
    PngWriter writer = {
        .image = rows, .span = span, .how = how, .layout = {how->depth, rows->alpha != NULL, true}};
    writer.band_rows = (int)(BAND_BYTES / row_bytes(rows, writer.layout)) + 1;
    writer.band_count = divide_up(rows->height, writer.band_rows);
    writer.bands = allocate((size_t)writer.band_count, sizeof *writer.bands);
    if (!writer.bands)
        return FAIL_MEMORY(error);
    png_structp png = png_create_write_struct(PNG_LIBPNG_VER_STRING, error, stop_writing, ignore_warning);
    png_infop info = png ? png_create_info_struct(png) : NULL;
    const DeblurStatus status = info && make_text_chunks(&writer) && compress_samples(&writer, checksum)
                                    ? write_guarded(png, info, &writer, out)
                                    : FAIL_MEMORY(error);
    png_destroy_write_struct(&png, &info);
    for (int k = 0; k < writer.band_count; k++)
        buffer_free(&writer.bands[k].deflated);
    buffer_free(&writer.xmp_chunk);
    buffer_free(&writer.iptc_chunk);
    free(writer.bands);
    return status;
}

DeblurStatus encode_png(const DeblurImage *image, const Encoding *how, Buffer *out, DeblurError *error)
{
    return encode_png_rows(image, (RowSpan){0, image->height}, how, &(unsigned long){0}, out, error);
}
