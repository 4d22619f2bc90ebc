#include <stdlib.h>
#include <string.h>

#include "core/memory.h"
#include "core/numeric.h"
#include "image/exif.h"
#include "image/rows.h"
#include "image/tiff.h"

enum { STRIP_BYTES = 1 << 18 };

static bool write_tags(TIFF *tiff, const DeblurImage *image, RowLayout layout)
{
    const DeblurMetadata *metadata = image->metadata;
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
        {TIFFTAG_PHOTOMETRIC, image->channels == 1 ? PHOTOMETRIC_MINISBLACK : PHOTOMETRIC_RGB},
        {TIFFTAG_PLANARCONFIG, PLANARCONFIG_CONTIG},
        {TIFFTAG_ORIENTATION, ORIENTATION_TOPLEFT},
        {TIFFTAG_ROWSPERSTRIP, (int)(STRIP_BYTES / row_bytes(image, layout)) + 1},
        {TIFFTAG_COMPRESSION, COMPRESSION_ADOBE_DEFLATE},
        {TIFFTAG_ZIPQUALITY, 1},
        /* Many readers lack the predictor for 32 bits. */
        {TIFFTAG_PREDICTOR, layout.depth == 32 ? PREDICTOR_NONE : PREDICTOR_HORIZONTAL},
    };
    for (int k = 0; k < LENGTH(tags); k++)
        if (!TIFFSetField(tiff, tags[k].tag, tags[k].value))
            return false;
    if (layout.alpha && !TIFFSetField(tiff, TIFFTAG_EXTRASAMPLES, 1, &alpha_kind))
        return false;
    if (metadata->icc.size &&
        !TIFFSetField(tiff, TIFFTAG_ICCPROFILE, (uint32_t)metadata->icc.size, metadata->icc.bytes))
        return false;
    return metadata->resolution_x <= 0 ||
           (TIFFSetField(tiff, TIFFTAG_XRESOLUTION, metadata->resolution_x) &&
            TIFFSetField(tiff, TIFFTAG_YRESOLUTION, metadata->resolution_y) &&
            TIFFSetField(tiff, TIFFTAG_RESOLUTIONUNIT,
                         metadata->resolution_in_inches ? RESUNIT_INCH : RESUNIT_NONE));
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
                             const Encoding *how, DeblurError *error)
{
    const bool as_counts = how->depth_is_own && image->metadata->counts.bits;
    const RowLayout layout = {as_counts ? image->metadata->counts.bits : how->depth, image->alpha != NULL,
                              .as_counts = as_counts};
    unsigned char *row = allocate(row_bytes(image, layout), 1);
    if (!row)
        return FAIL_MEMORY(error);
    bool written = tiff && write_tags(tiff, image, layout);
    for (int y = 0; written && y < image->height; y++) {
        row_pack(image, y, layout, row);
        written = TIFFWriteScanline(tiff, row, (uint32_t)y, 0) == 1;
    }
    free(row);
    return written && TIFFWriteDirectory(tiff) ? DEBLUR_OK : fail_writing(stream, error);
}

DeblurStatus encode_tiff(const DeblurImage *image, const Encoding *how, Buffer *out, DeblurError *error)
{
    const bool big_endian = how->exif->size && how->exif->bytes[0] == 'M'; /* as the EXIF values are */
    const bool needs_bigtiff =
        (double)row_bytes(image, (RowLayout){how->depth, image->alpha != NULL}) * image->height > 4e9;
    const char mode[] = {'w', big_endian ? 'b' : 'l', needs_bigtiff ? '8' : '4', 0};
    TiffStream stream = {.out = out};
    TIFF *tiff = tiff_stream_open(&stream, mode);
    const DeblurStatus status = tiff_write_page(tiff, &stream, image, how, error);
    if (tiff)
        TIFFClose(tiff);
    if (!status)
        exif_into_tiff(how->exif, out);
    return status;
}
