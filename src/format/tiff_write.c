#include <stdlib.h>
#include <string.h>

#include "core/memory.h"
#include "core/numeric.h"
#include "format/exif.h"
#include "format/geotiff.h"
#include "format/rows.h"
#include "format/tiff.h"
#include "format/tiff_layout.h"

enum { STRIP_BYTES = 1 << 18 };

static bool set_block(TIFF *tiff, uint32_t tag, const Buffer *block)
{
    return !block->size || TIFFSetField(tiff, tag, (uint32_t)block->size, block->bytes);
}

static bool write_tags(TIFF *tiff, const DeblurImage *image, RowLayout layout, const Encoding *how)
{
    const DeblurMetadata *metadata = image->metadata;
    const uint16_t *table =
        layout.depth == 8 && !layout.alpha ? (const uint16_t *)metadata->tiff.display_table.bytes : NULL;
    const bool is_float = layout.depth >= 32 && !layout.as_counts;
    const uint16_t alpha_kind = EXTRASAMPLE_UNASSALPHA;
    const struct {
        uint32_t tag;
        int value;
    } tags[] = {
        {TIFFTAG_IMAGEWIDTH, image->width},
        {TIFFTAG_IMAGELENGTH, image->height},
        {TIFFTAG_BITSPERSAMPLE, layout.depth},
        {TIFFTAG_SAMPLESPERPIXEL, image->channels + layout.alpha},
        {TIFFTAG_SAMPLEFORMAT, is_float                                         ? SAMPLEFORMAT_IEEEFP
                               : layout.as_counts && metadata->counts.is_signed ? SAMPLEFORMAT_INT
                                                                                : SAMPLEFORMAT_UINT},
        {TIFFTAG_PHOTOMETRIC, table                  ? PHOTOMETRIC_PALETTE
                              : image->channels == 1 ? PHOTOMETRIC_MINISBLACK
                                                     : PHOTOMETRIC_RGB},
        {TIFFTAG_PLANARCONFIG, how->is_planar ? PLANARCONFIG_SEPARATE : PLANARCONFIG_CONTIG},
        {TIFFTAG_ORIENTATION, ORIENTATION_TOPLEFT},
        {TIFFTAG_ROWSPERSTRIP, (int)(STRIP_BYTES / row_bytes(image, layout)) + 1},
        /* With no predictor, which ImageJ cannot undo after deflate. */
        {TIFFTAG_COMPRESSION, COMPRESSION_ADOBE_DEFLATE},
        {TIFFTAG_ZIPQUALITY, 1},
    };
    for (int k = 0; k < LENGTH(tags); k++)
        if (!TIFFSetField(tiff, tags[k].tag, tags[k].value))
            return false;
    if (layout.alpha && !TIFFSetField(tiff, TIFFTAG_EXTRASAMPLES, 1, &alpha_kind))
        return false;
    if (table && !TIFFSetField(tiff, TIFFTAG_COLORMAP, table, table + 256, table + 512))
        return false;
    if (!set_block(tiff, TIFFTAG_ICCPROFILE, &how->icc))
        return false;
    return metadata->resolution_x <= 0 ||
           (TIFFSetField(tiff, TIFFTAG_XRESOLUTION, metadata->resolution_x) &&
            TIFFSetField(tiff, TIFFTAG_YRESOLUTION, metadata->resolution_y) &&
            TIFFSetField(tiff, TIFFTAG_RESOLUTIONUNIT,
                         metadata->resolution_in_inches ? RESUNIT_INCH : RESUNIT_NONE));
}

/* `row` has room for a whole one. */
static bool write_rows(TIFF *tiff, const DeblurImage *image, int top, RowLayout layout, bool is_planar,
                       unsigned char *row)
{
    const size_t size = (size_t)layout.depth / 8,
                 planes = is_planar ? (size_t)image->channels + layout.alpha : 1;
    bool written = true;
    for (size_t plane = 0; plane < planes; plane++)
        for (int y = 0; written && y < image->height; y++) {
            row_pack(image, y, layout, row);
            for (size_t x = 0; planes > 1 && x < (size_t)image->width; x++)
                memmove(row + x * size, row + (x * planes + plane) * size, size);
            written = TIFFWriteScanline(tiff, row, (uint32_t)(top + y), (uint16_t)plane) == 1;
        }
    return written;
}

static DeblurStatus fail_writing(const TiffStream *stream, DeblurError *error)
{
    if (stream->failure)
        return FAIL(error, DEBLUR_ERROR_IO, "cannot write: %s", strerror(stream->failure));
    return stream->out && stream->out->failed
               ? FAIL_MEMORY(error)
               : FAIL(error, DEBLUR_ERROR_DATA, "cannot encode TIFF: %s", stream->message);
}

/* EXIF data is a TIFF structure of the same byte order. Right after the header its offsets hold as they are,
 * so the file's directory only has to point into it, and to repeat the tags of its first directory. */
static bool write_exif(TIFF *tiff, const Encoding *how)
{
    enum { HEADER = 8 };
    /* The title, make, model, software, date, artist, computer, white point, primaries, rating and copyright,
     * and the fields of Windows. */
    static const unsigned ids[] = {269, 270,   271,   272,   285,   305,   306,   315,   316,  318,
                                   319, 18246, 18249, 33432, 40091, 40092, 40093, 40094, 40095};
    const Tags exif = tags_view(how->exif.bytes, how->exif.size);
    Buffer fields = {0};
    tiff_fields_read(&exif, first_directory(&exif), ids, LENGTH(ids), &fields);
    const bool written = tiff_fields_write(tiff, &fields);
    buffer_free(&fields);
    const uint64_t details = integer_tag(&exif, first_directory(&exif), TAG_EXIF_DIRECTORY);
    const uint64_t place = integer_tag(&exif, first_directory(&exif), TAG_GPS_DIRECTORY);
    if (!written || (!details && !place))
        return written;
    if (TIFFIsBigTIFF(tiff)) {
        note(&how->listener,
             "a TIFF of over 4 GB has no place for the EXIF data on the exposure, so it was dropped");
        return true;
    }
    const tmsize_t size = (tmsize_t)exif.size - HEADER;
    return TIFFGetWriteProc(tiff)(TIFFClientdata(tiff), how->exif.bytes + HEADER, size) == size &&
           (!details || TIFFSetField(tiff, TIFFTAG_EXIFIFD, details)) &&
           (!place || TIFFSetField(tiff, TIFFTAG_GPSIFD, place));
}

static bool write_descriptions(TIFF *tiff, const DeblurImage *image, const Encoding *how)
{
    return write_exif(tiff, how) && tiff_layout_write(tiff, image, how) &&
           set_block(tiff, TIFFTAG_XMLPACKET, &how->xmp) && set_block(tiff, TIFFTAG_RICHTIFFIPTC, &how->iptc);
}

/* The file's own mark holds for its own type of sample. Any other gets NaN, or its least integer. */
static Voids choose_void_mark(const DeblurImage *image, const Encoding *how, RowLayout layout)
{
    const Voids own = image->metadata->voids;
    const bool is_integer = layout.as_counts || layout.depth <= 16;
    const Counts type = {layout.depth, layout.as_counts && image->metadata->counts.is_signed};
    const double least = is_integer && type.is_signed ? -counts_largest(type) - 1 : 0;
    const bool fits_type = !is_integer || (own.mark >= least && own.mark <= counts_largest(type));
    if (own.has_mark && how->depth_is_own && fits_type)
        return own;
    if (!own.are_kept || all_finite(image->samples, image_samples(image)))
        return (Voids){0};
    return (Voids){.has_mark = true, .mark = is_integer ? least : NAN};
}

static RowLayout choose_layout(const DeblurImage *image, const Encoding *how)
{
    RowLayout layout = {how->as_doubles ? 64 : how->depth, image->alpha != NULL};
    layout.as_counts = how->depth_is_own && image->metadata->counts.bits;
    layout.depth = layout.as_counts ? image->metadata->counts.bits : layout.depth;
    layout.voids = choose_void_mark(image, how, layout);
    return layout;
}

TIFF *tiff_begin(TiffStream *stream, const DeblurImage *image, const Encoding *how, int pages)
{
    /* That of the values which are copied. */
    const bool big_endian = how->exif.size ? how->exif.bytes[0] == 'M' : image->metadata->tiff.is_big_endian;
    const bool needs_bigtiff =
        (double)row_bytes(image, choose_layout(image, how)) * image->height * pages > 4e9;
    return tiff_stream_open(stream,
                            (const char[]){'w', big_endian ? 'b' : 'l', needs_bigtiff ? '8' : '4', 0});
}

DeblurStatus tiff_write_rows(TIFF *tiff, const TiffStream *stream, const DeblurImage *rows, RowSpan span,
                             const Encoding *how, bool is_first, DeblurError *error)
{
    const RowLayout layout = choose_layout(rows, how);
    const DeblurImage page = image_outline(rows, span.full_height);
    unsigned char *row = allocate(row_bytes(rows, layout), 1);
    if (!row)
        return FAIL_MEMORY(error);
    bool written = tiff != NULL;
    if (written && span.top == 0)
        written = write_tags(tiff, &page, layout, how) &&
                  (!is_first || write_descriptions(tiff, &page, how)) &&
                  geotiff_write(tiff, page.metadata, layout.voids);
    written = written && write_rows(tiff, rows, span.top, layout, how->is_planar, row);
    free(row);
    if (written && span.top + rows->height == span.full_height)
        written = TIFFWriteDirectory(tiff);
    return written ? DEBLUR_OK : fail_writing(stream, error);
}

DeblurStatus encode_tiff(const DeblurImage *image, const Encoding *how, Buffer *out, DeblurError *error)
{
    TiffStream stream = {.out = out};
    TIFF *tiff = tiff_begin(&stream, image, how, 1);
    const DeblurStatus status =
        tiff_write_rows(tiff, &stream, image, (RowSpan){0, image->height}, how, true, error);
    if (tiff)
        TIFFClose(tiff);
    return status;
}
