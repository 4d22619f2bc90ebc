#include <stdlib.h>
#include <string.h>

#include "core/memory.h"
#include "core/numeric.h"
#include "format/geotiff.h"
#include "format/metadata.h"
#include "format/tiff.h"
#include "format/tiff_layout.h"
#include "image/values.h"

enum { MOST_EXTRAS = 4 };

/* Samples come in blocks: tiles, or strips as wide as the picture. */
typedef struct TiffReader {
    TiffStream stream;
    TIFF *tiff;
    uint32_t width, height, block_width, block_height;
    uint16_t bits, sample_format, samples, photometric, planar;
    int colours; /* samples that hold colour */
    int alpha;   /* the sample that holds it, or 0 */
    bool premultiplied;
    float *planes[4 + MOST_EXTRAS]; /* where each sample of a pixel goes; NULL: nowhere */
    float *black_ink;
    unsigned char *block;
    Voids voids;
    ValueLine colour_line, alpha_line;
    double least, most; /* of the colours' finite values */
    double pixel_limit;
    const RowTaker *taker;
    uint32_t first_row, held_rows; /* of those that the picture holds */
    uint64_t first_directory;      /* which describes all the pages */
} TiffReader;

static DeblurStatus fail_corrupt(const TiffReader *reader, DeblurError *error)
{
    const TiffStream *stream = &reader->stream;
    return FAIL(error, DEBLUR_ERROR_DATA, "corrupt TIFF: %s",
                stream->ran_out    ? "the file is truncated"
                : *stream->message ? stream->message
                                   : "it cannot be decoded");
}

static DeblurStatus fail_unsupported(const char *what, int value, DeblurError *error)
{
    return FAIL(error, DEBLUR_ERROR_DATA,
                "a TIFF with %s %d is not supported; convert it first: convert FILE -colorspace sRGB out.png",
                what, value);
}

static DeblurStatus read_colour_model(TiffReader *reader, DeblurError *error)
{
    TIFF *tiff = reader->tiff;
    uint16_t compression = COMPRESSION_NONE, extra_count = 0, *extras = NULL;
    TIFFGetFieldDefaulted(tiff, TIFFTAG_COMPRESSION, &compression);
    if (!TIFFIsCODECConfigured(compression))
        return fail_unsupported("compression", compression, error);
    if (!TIFFGetField(tiff, TIFFTAG_PHOTOMETRIC, &reader->photometric))
        reader->photometric = reader->samples >= 3 ? PHOTOMETRIC_RGB : PHOTOMETRIC_MINISBLACK;
    if (reader->photometric == PHOTOMETRIC_YCBCR && compression == COMPRESSION_JPEG &&
        reader->planar == PLANARCONFIG_CONTIG && TIFFSetField(tiff, TIFFTAG_JPEGCOLORMODE, JPEGCOLORMODE_RGB))
        reader->photometric = PHOTOMETRIC_RGB;

    static const int colours[] = {[PHOTOMETRIC_MINISWHITE] = 1,
                                  [PHOTOMETRIC_MINISBLACK] = 1,
                                  [PHOTOMETRIC_RGB] = 3,
                                  [PHOTOMETRIC_PALETTE] = 1,
                                  [PHOTOMETRIC_SEPARATED] = 4};
    reader->colours = reader->photometric < LENGTH(colours) ? colours[reader->photometric] : 0;
    if (!reader->colours)
        return fail_unsupported("photometric interpretation", reader->photometric, error);
    TIFFGetField(tiff, TIFFTAG_EXTRASAMPLES, &extra_count, &extras);
    for (int k = min_int(extra_count, reader->samples - reader->colours) - 1; k >= 0; k--)
        if (extras[k] != EXTRASAMPLE_UNSPECIFIED) {
            reader->alpha = reader->colours + k;
            reader->premultiplied = extras[k] == EXTRASAMPLE_ASSOCALPHA;
        }
    /* Several bands beside one of grey are the picture's data, and too much to drop. */
    if (reader->samples < reader->colours ||
        reader->samples > reader->colours + (reader->colours == 1 ? 1 + (reader->alpha > 0) : MOST_EXTRAS))
        return fail_unsupported("a channel count of", reader->samples, error);
    return DEBLUR_OK;
}

static DeblurStatus read_layout(TiffReader *reader, DeblurError *error)
{
    TIFF *tiff = reader->tiff;
    TIFFGetField(tiff, TIFFTAG_IMAGEWIDTH, &reader->width);
    TIFFGetField(tiff, TIFFTAG_IMAGELENGTH, &reader->height);
    TIFFGetFieldDefaulted(tiff, TIFFTAG_BITSPERSAMPLE, &reader->bits);
    TIFFGetFieldDefaulted(tiff, TIFFTAG_SAMPLEFORMAT, &reader->sample_format);
    TIFFGetFieldDefaulted(tiff, TIFFTAG_SAMPLESPERPIXEL, &reader->samples);
    TIFFGetFieldDefaulted(tiff, TIFFTAG_PLANARCONFIG, &reader->planar);
    TRY(read_colour_model(reader, error));

    const int bits = reader->bits;
    const bool is_unsigned =
        reader->sample_format == SAMPLEFORMAT_UINT || reader->sample_format == SAMPLEFORMAT_VOID;
    const bool is_float = reader->sample_format == SAMPLEFORMAT_IEEEFP;
    if (!is_unsigned && !is_float && reader->sample_format != SAMPLEFORMAT_INT)
        return fail_unsupported("sample format", reader->sample_format, error);
    if (!(bits == 16 || bits == 32 || (is_float ? bits == 64 : bits == 8) ||
          (is_unsigned && bits && bits < 16)) ||
        (reader->photometric == PHOTOMETRIC_PALETTE && (!is_unsigned || bits > 16)))
        return fail_unsupported("a depth of", bits, error);

    if (TIFFIsTiled(tiff)) {
        TIFFGetField(tiff, TIFFTAG_TILEWIDTH, &reader->block_width);
        TIFFGetField(tiff, TIFFTAG_TILELENGTH, &reader->block_height);
    } else {
        reader->block_width = reader->width;
        TIFFGetFieldDefaulted(tiff, TIFFTAG_ROWSPERSTRIP, &reader->block_height);
        if (reader->block_height > reader->height)
            reader->block_height = reader->height;
    }
    const int planes = (reader->photometric > 1 ? 3 : 1) + (reader->alpha > 0);
    const RowTaker *taker = reader->taker;
    /* Other samples are scaled, or converted, with the whole picture in view. */
    const bool is_ordinary = is_unsigned && bits <= 16 && reader->photometric <= PHOTOMETRIC_RGB;
    if (taker && (!is_ordinary || !image_is_within_limits(reader->width, reader->height) ||
                  !taker->wants(taker->context, (int)reader->width, (int)reader->height, planes)))
        return DEBLUR_CANCELLED;
    reader->held_rows =
        taker && reader->block_height < reader->height ? reader->block_height : reader->height;
    TRY(image_check_header(reader->width, reader->held_rows, planes, reader->pixel_limit, error));
    return image_check_header(reader->block_width, reader->block_height, reader->samples, reader->pixel_limit,
                              error);
}

static float half_to_float(uint16_t half)
{
    const int exponent = half >> 10 & 31, fraction = half & 1023;
    const float magnitude = exponent == 31 ? INFINITY
                            : exponent     ? ldexpf((float)(1024 + fraction), exponent - 25)
                                           : ldexpf((float)fraction, -24);
    return half >> 15 ? -magnitude : magnitude;
}

/* libtiff has put whole-byte samples in this machine's order. Others are packed from the highest bit. */
static double stored_value(const TiffReader *reader, const unsigned char *row, size_t index)
{
    const size_t bits = reader->bits;
    union {
        uint16_t u16;
        uint32_t u32;
        float f32;
        double f64;
    } stored = {.f64 = 0};
    if (bits == 8) {
        stored.u32 = row[index];
    } else if (bits % 8 == 0) {
        memcpy(&stored, row + index * (bits / 8), bits / 8);
    } else {
        for (size_t bit = index * bits; bit < (index + 1) * bits; bit++)
            stored.u32 = stored.u32 << 1 | (row[bit / 8] >> (7 - bit % 8) & 1);
    }
    if (reader->sample_format == SAMPLEFORMAT_IEEEFP)
        return bits == 16 ? half_to_float(stored.u16) : bits == 32 ? stored.f32 : stored.f64;
    const double value = bits == 16 ? stored.u16 : stored.u32, range = (double)(UINT64_C(1) << bits);
    return reader->sample_format == SAMPLEFORMAT_INT && value >= range / 2 ? value - range : value;
}

static float take_colour(TiffReader *reader, double value)
{
    /* The mark is a text, which often has only six digits of a float. */
    const double leeway = reader->sample_format == SAMPLEFORMAT_IEEEFP && reader->bits <= 32 ? 2e-6 : 0;
    const double mark = reader->voids.mark;
    if (reader->voids.has_mark && (value == mark || fabs(value / mark - 1) < leeway))
        return NAN;
    if (isfinite(value)) {
        reader->least = value < reader->least ? value : reader->least;
        reader->most = value > reader->most ? value : reader->most;
    }
    return value_to_sample(reader->colour_line, value);
}

static DeblurStatus read_block(TiffReader *reader, uint32_t left, uint32_t top, uint16_t first_sample,
                               DeblurError *error)
{
    TIFF *tiff = reader->tiff;
    const size_t interleaved = reader->planar == PLANARCONFIG_CONTIG ? reader->samples : 1;
    const size_t stride = (reader->block_width * interleaved * reader->bits + 7) / 8;
    const size_t rows = (size_t)min_int((int)reader->block_height, (int)(reader->height - top));
    const size_t columns = (size_t)min_int((int)reader->block_width, (int)(reader->width - left));
    const tmsize_t capacity = (tmsize_t)(stride * reader->block_height);
    if (!reader->block)
        reader->block = allocate(reader->block_height, stride);
    if (!reader->block)
        return FAIL_MEMORY(error);
    const tmsize_t got =
        TIFFIsTiled(tiff)
            ? TIFFReadEncodedTile(tiff, TIFFComputeTile(tiff, left, top, 0, first_sample), reader->block,
                                  capacity)
            : TIFFReadEncodedStrip(tiff, TIFFComputeStrip(tiff, top, first_sample), reader->block, capacity);
    if (got < (tmsize_t)(stride * rows) || reader->stream.lost_data)
        return fail_corrupt(reader, error);
    for (size_t y = 0; y < rows; y++)
        for (size_t s = 0; s < interleaved; s++) {
            if (!reader->planes[first_sample + s])
                continue;
            float *to =
                reader->planes[first_sample + s] + (top - reader->first_row + y) * reader->width + left;
            const bool is_colour = first_sample + s < (size_t)reader->colours;
            for (size_t x = 0; x < columns; x++) {
                const double value = stored_value(reader, reader->block + y * stride, x * interleaved + s);
                to[x] = is_colour ? take_colour(reader, value) : value_to_sample(reader->alpha_line, value);
            }
        }
    return DEBLUR_OK;
}

static DeblurStatus read_blocks(TiffReader *reader, DeblurError *error)
{
    const uint16_t passes = reader->planar == PLANARCONFIG_CONTIG ? 1 : reader->samples;
    for (uint16_t sample = 0; sample < passes; sample++)
        for (uint32_t top = reader->first_row; top < reader->first_row + reader->held_rows;
             top += reader->block_height)
            for (uint32_t left = 0; left < reader->width; left += reader->block_width)
                TRY(read_block(reader, left, top, sample, error));
    return DEBLUR_OK;
}

static DeblurStatus read_samples(TiffReader *reader, DeblurImage *image, DeblurError *error)
{
    for (int c = 0; c < image->channels; c++)
        reader->planes[c] = image_plane(image, c);
    if (reader->colours == 4) {
        reader->planes[3] = reader->black_ink = allocate(image_pixels(image), sizeof(float));
        if (!reader->black_ink)
            return FAIL_MEMORY(error);
    }
    if (reader->alpha)
        reader->planes[reader->alpha] = image->alpha;
    const bool is_float = reader->sample_format == SAMPLEFORMAT_IEEEFP;
    const Counts counts = {reader->bits, reader->sample_format == SAMPLEFORMAT_INT};
    const bool holds_values =
        reader->photometric == PHOTOMETRIC_MINISBLACK || reader->photometric == PHOTOMETRIC_RGB;
    if (!holds_values)
        image->metadata->voids = (Voids){0};
    reader->voids = image->metadata->voids;
    reader->colour_line = reader->alpha_line = (ValueLine){0, is_float ? 1 : counts_largest(counts)};
    reader->least = INFINITY;
    reader->most = -INFINITY;
    reader->stream.decoding = true;
    TRY(read_blocks(reader, error));
    const StoredType type = !is_float ? STORED_INTEGER : reader->bits == 64 ? STORED_DOUBLE : STORED_FLOAT;
    if (!holds_values || reader->bits < 32 || !choose_value_scale(image, type, reader->least, reader->most))
        return DEBLUR_OK;
    reader->colour_line = value_line(image);
    return read_blocks(reader, error);
}

static DeblurStatus apply_palette(const TiffReader *reader, DeblurImage *image, DeblurError *error)
{
    uint16_t *palette[3];
    if (!TIFFGetField(reader->tiff, TIFFTAG_COLORMAP, &palette[0], &palette[1], &palette[2]))
        return FAIL(error, DEBLUR_ERROR_DATA, "corrupt TIFF: its palette is missing");
    if (reader->bits > 16)
        return FAIL(error, DEBLUR_ERROR_DATA, "corrupt TIFF: a palette cannot have %d bits", reader->bits);
    const float last = (float)((1 << reader->bits) - 1);
    int shift = 0; /* as libtiff's tools do, a palette with no entry above 255 is taken to have 8 bits */
    for (int k = 0; k < 3 << reader->bits; k++)
        shift = palette[k % 3][k / 3] > UINT8_MAX ? 8 : shift;
    for (size_t k = 0; k < image_pixels(image); k++) {
        const long index = lroundf(image->samples[k] * last);
        for (int c = 0; c < 3; c++)
            image_plane(image, c)[k] = (float)(palette[c][index] >> shift) / 255;
    }
    image->depth = 8;
    return DEBLUR_OK;
}

/* Turns stored values into light that is not multiplied by alpha. */
static DeblurStatus interpret_samples(const TiffReader *reader, DeblurImage *image, DeblurError *error)
{
    if (reader->photometric == PHOTOMETRIC_PALETTE)
        return apply_palette(reader, image, error);
    for (int c = 0; c < image->channels; c++) {
        float *plane = image_plane(image, c);
        for (size_t k = 0; k < image_pixels(image); k++) {
            if (reader->premultiplied && image->alpha[k] > 0)
                plane[k] /= image->alpha[k];
            if (reader->photometric == PHOTOMETRIC_MINISWHITE)
                plane[k] = 1 - plane[k];
            if (image->alpha && !isfinite(image->alpha[k]))
                return FAIL(error, DEBLUR_ERROR_DATA,
                            "the alpha at x = %zu, y = %zu is NaN or infinite; fill it in first",
                            k % reader->width, k / reader->width);
        }
    }
    return reader->black_ink ? ink_to_rgb(image, reader->black_ink, error) : DEBLUR_OK;
}

static DeblurStatus read_rows(TiffReader *reader, DeblurImage *image, DeblurError *error)
{
    const RowTaker *taker = reader->taker;
    for (RowSpan span = {0, (int)reader->height}; span.top < span.full_height; span.top += image->height) {
        image->height = min_int(image->height, span.full_height - span.top);
        reader->first_row = (uint32_t)span.top;
        reader->held_rows = (uint32_t)image->height;
        TRY(read_samples(reader, image, error));
        TRY(interpret_samples(reader, image, error));
        if (taker)
            TRY(taker->take(taker->context, image, span, error));
    }
    return DEBLUR_OK;
}

static const char *text_field(TIFF *tiff, uint32_t id)
{
    const char *text = NULL;
    TIFFGetField(tiff, id, &text);
    return text;
}

/* Exiv2 does not read BigTIFF. */
static void read_exif(const TiffReader *reader, DeblurMetadata *metadata)
{
    TIFF *tiff = reader->tiff;
    const ExifText texts[] = {
        {"Exif.Image.ImageDescription",
         metadata->tiff.description.size ? NULL : text_field(tiff, TIFFTAG_IMAGEDESCRIPTION)},
        {"Exif.Image.Make", text_field(tiff, TIFFTAG_MAKE)},
        {"Exif.Image.Model", text_field(tiff, TIFFTAG_MODEL)},
        {"Exif.Image.Software", text_field(tiff, TIFFTAG_SOFTWARE)},
        {"Exif.Image.DateTime", text_field(tiff, TIFFTAG_DATETIME)},
        {"Exif.Image.Artist", text_field(tiff, TIFFTAG_ARTIST)},
        {"Exif.Image.Copyright", text_field(tiff, TIFFTAG_COPYRIGHT)},
    };
    metadata_read(FORMAT_TIFF, reader->stream.bytes, reader->stream.size, metadata);
    metadata_add_exif(texts, LENGTH(texts), metadata);
    uint64_t details;
    if (TIFFIsBigTIFF(tiff) && TIFFGetField(tiff, TIFFTAG_EXIFIFD, &details))
        add_loss(&metadata->losses, "a BigTIFF's EXIF data on the exposure was dropped");
}

static void read_metadata(const TiffReader *reader, uint64_t directory, Decoded *out)
{
    TIFF *tiff = reader->tiff;
    DeblurMetadata *metadata = out->image->metadata;
    uint16_t orientation = ORIENTATION_TOPLEFT, unit = RESUNIT_INCH;
    TIFFGetField(tiff, TIFFTAG_ORIENTATION, &orientation);
    out->orientation = orientation;
    if (reader->samples > reader->colours + (reader->alpha > 0))
        add_loss(&metadata->losses, "an extra sample of each pixel, which is not alpha, was dropped");
    if (reader->sample_format != SAMPLEFORMAT_IEEEFP && out->image->depth == 32)
        metadata->counts = (Counts){reader->bits, reader->sample_format == SAMPLEFORMAT_INT};
    metadata->is_double = reader->bits == 64;

    uint32_t size;
    const void *bytes;
    if (TIFFGetField(tiff, TIFFTAG_ICCPROFILE, &size, &bytes))
        buffer_append(&metadata->icc, bytes, size);
    const Tags tags = tags_view(reader->stream.bytes, reader->stream.size);
    Tag block;
    if (find_tag(&tags, directory, TIFFTAG_XMLPACKET, &block))
        buffer_append(&metadata->xmp, tags.bytes + block.value, block.value_size);
    geotiff_read(&tags, directory, metadata);
    tiff_layout_read(&tags, reader->first_directory, &metadata->tiff);
    float across = 0, down = 0;
    TIFFGetField(tiff, TIFFTAG_RESOLUTIONUNIT, &unit);
    if (TIFFGetField(tiff, TIFFTAG_XRESOLUTION, &across) && TIFFGetField(tiff, TIFFTAG_YRESOLUTION, &down) &&
        across > 0 && down > 0) {
        metadata->resolution_in_inches = unit != RESUNIT_NONE;
        metadata->resolution_x = across * (unit == RESUNIT_CENTIMETER ? 2.54 : 1);
        metadata->resolution_y = down * (unit == RESUNIT_CENTIMETER ? 2.54 : 1);
    }
}

/* A microscope's palette that runs smoothly only shows the intensities in colour. One of indexed colours
 * jumps about. */
static bool find_display_table(const TiffReader *reader, uint16_t *table[3])
{
    enum { LEVELS = 256, USUAL_JUMP = 8 << 8 };
    const Tags tags = tags_view(reader->stream.bytes, reader->stream.size);
    Tag text;
    if (reader->photometric != PHOTOMETRIC_PALETTE || reader->bits != 8 ||
        !TIFFGetField(reader->tiff, TIFFTAG_COLORMAP, &table[0], &table[1], &table[2]) ||
        !find_tag(&tags, reader->first_directory, TIFFTAG_IMAGEDESCRIPTION, &text) ||
        tags.bytes[text.value] == '{' ||
        !describes_layout((const char *)tags.bytes + text.value, text.value_size))
        return false;
    long jumps = 0;
    for (int k = 3; k < 3 * LEVELS; k++)
        jumps += abs(table[k % 3][k / 3] - table[k % 3][k / 3 - 1]);
    return jumps < 3L * LEVELS * USUAL_JUMP;
}

static DeblurStatus read_picture(TiffReader *reader, uint64_t directory, Decoded *out, DeblurError *error)
{
    reader->pixel_limit = out->pixel_limit;
    reader->taker = out->taker;
    if (!TIFFSetSubDirectory(reader->tiff, directory))
        return fail_corrupt(reader, error);
    TRY(read_layout(reader, error));
    uint16_t *table[3];
    const bool has_table = find_display_table(reader, table);
    reader->photometric = has_table ? PHOTOMETRIC_MINISBLACK : reader->photometric;
    const int channels = reader->photometric > PHOTOMETRIC_MINISBLACK ? 3 : 1;
    TRY(deblur_image_new((int)reader->width, (int)reader->held_rows, channels, &out->image, error));
    if (reader->alpha)
        TRY(image_add_alpha(out->image, error));
    if (reader->bits <= 16 && reader->sample_format != SAMPLEFORMAT_IEEEFP &&
        reader->sample_format != SAMPLEFORMAT_INT)
        out->image->depth = reader->bits <= 8 ? 8 : 16;
    read_metadata(reader, directory, out);
    if (reader->taker && (out->orientation != ORIENTATION_TOPLEFT || out->image->metadata->voids.are_kept))
        return DEBLUR_CANCELLED;
    TRY(read_rows(reader, out->image, error));
    for (int c = 0; has_table && c < 3; c++)
        buffer_append(&out->image->metadata->tiff.display_table, table[c], sizeof(uint16_t) << 8);
    return DEBLUR_OK;
}

DeblurStatus tiff_read_page(const unsigned char *bytes, size_t size, const TiffPages *pages, int index,
                            Decoded *out, DeblurError *error)
{
    const TiffPage page = tiff_page(pages, index);
    TiffReader reader = {.stream = {.bytes = bytes, .size = size, .skip = page.skip},
                         .first_directory = tiff_page(pages, 0).directory};
    reader.tiff = tiff_stream_open(&reader.stream, "rmh");
    if (!reader.tiff)
        return fail_corrupt(&reader, error);
    const DeblurStatus status = read_picture(&reader, page.directory, out, error);
    if (!status && index == 0)
        read_exif(&reader, out->image->metadata);
    TIFFClose(reader.tiff);
    free(reader.black_ink);
    free(reader.block);
    return status;
}

DeblurStatus decode_tiff(const unsigned char *bytes, size_t size, Decoded *out, DeblurError *error)
{
    TiffPages pages;
    DeblurStatus status = tiff_find_pages(bytes, size, &pages, error);
    if (!status && tiff_page_count(&pages) > 1)
        status = FAIL(error, DEBLUR_ERROR_DATA,
                      "this TIFF is a stack of %d pages, which only \"deblur restore\" takes, as its one "
                      "shot and by name; "
                      "otherwise split it first: tiffsplit FILE",
                      tiff_page_count(&pages));
    if (!status)
        status = tiff_read_page(bytes, size, &pages, 0, out, error);
    if (!status && pages.has_extras)
        add_loss(&out->image->metadata->losses, LOST_PICTURES);
    buffer_free(&pages.list);
    return status;
}
