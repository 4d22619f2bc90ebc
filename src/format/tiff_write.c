#include <stdlib.h>
#include <string.h>

#include "core/memory.h"
#include "core/numeric.h"
#include "format/exif.h"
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
    const bool is_float = layout.depth == 32 && !layout.as_counts;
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
static bool write_rows(TIFF *tiff, const DeblurImage *image, RowLayout layout, bool is_planar,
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
            written = TIFFWriteScanline(tiff, row, (uint32_t)y, (uint16_t)plane) == 1;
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

DeblurStatus tiff_write_page(TIFF *tiff, const TiffStream *stream, const DeblurImage *image,
                             const Encoding *how, bool is_first, DeblurError *error)
{
    const bool as_counts = how->depth_is_own && image->metadata->counts.bits;
    const RowLayout layout = {as_counts ? image->metadata->counts.bits : how->depth, image->alpha != NULL,
                              .as_counts = as_counts};
    unsigned char *row = allocate(row_bytes(image, layout), 1);
    if (!row)
        return FAIL_MEMORY(error);
    const bool written =
        tiff && write_tags(tiff, image, layout, how) &&
        (!is_first || (tiff_layout_write(tiff, image, how) && set_block(tiff, TIFFTAG_XMLPACKET, &how->xmp) &&
                       set_block(tiff, TIFFTAG_RICHTIFFIPTC, &how->iptc))) &&
        write_rows(tiff, image, layout, how->is_planar, row);
    free(row);
    return written && TIFFWriteDirectory(tiff) ? DEBLUR_OK : fail_writing(stream, error);
}

DeblurStatus encode_tiff(const DeblurImage *image, const Encoding *how, Buffer *out, DeblurError *error)
{
    const bool big_endian = how->exif.size
                                ? how->exif.bytes[0] == 'M'
                                : image->metadata->tiff.is_big_endian; /* as the values are that are copied */
    const bool needs_bigtiff =
        (double)row_bytes(image, (RowLayout){how->depth, image->alpha != NULL}) * image->height > 4e9;
    const char mode[] = {'w', big_endian ? 'b' : 'l', needs_bigtiff ? '8' : '4', 0};
    TiffStream stream = {.out = out};
    TIFF *tiff = tiff_stream_open(&stream, mode);
    const DeblurStatus status = tiff_write_page(tiff, &stream, image, how, true, error);
    if (tiff)
        TIFFClose(tiff);
    if (!status)
        exif_into_tiff(&how->exif, out);
    return status;
}
