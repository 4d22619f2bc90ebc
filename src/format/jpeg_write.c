#include <stdlib.h>

#include "core/memory.h"
#include "core/numeric.h"
#include "format/codecs.h"
#include "format/jpeg_errors.h"
#include "format/rows.h"

typedef struct JpegWriter {
    struct jpeg_compress_struct jpeg;
    struct jpeg_destination_mgr destination;
    JpegErrors errors;
    unsigned char *row;
    Buffer *out;
    JOCTET chunk[4096];
} JpegWriter;

static const RowLayout layout = {.depth = 8};

static void start_chunk(j_compress_ptr jpeg)
{
    JpegWriter *writer = (JpegWriter *)jpeg;
    writer->destination.next_output_byte = writer->chunk;
    writer->destination.free_in_buffer = sizeof writer->chunk;
}

static boolean store_full_chunk(j_compress_ptr jpeg)
{
    JpegWriter *writer = (JpegWriter *)jpeg;
    buffer_append(writer->out, writer->chunk, sizeof writer->chunk);
    start_chunk(jpeg);
    return TRUE;
}

static void store_last_chunk(j_compress_ptr jpeg)
{
    JpegWriter *writer = (JpegWriter *)jpeg;
    buffer_append(writer->out, writer->chunk, sizeof writer->chunk - writer->destination.free_in_buffer);
}

static void write_marker(j_compress_ptr jpeg, int number, const char *header, size_t size,
                         const Buffer *block)
{
    if (!block->size)
        return;
    jpeg_write_m_header(jpeg, JPEG_APP0 + number, (unsigned)(size + block->size));
    for (size_t k = 0; k < size + block->size; k++)
        jpeg_write_m_byte(jpeg, k < size ? header[k] : block->bytes[k - size]);
}

static void write_picture(JpegWriter *writer, const DeblurImage *image, const Encoding *how)
{
    j_compress_ptr jpeg = &writer->jpeg;
    const DeblurMetadata *metadata = image->metadata;
    jpeg->dest = &writer->destination;
    jpeg->image_width = (JDIMENSION)image->width;
    jpeg->image_height = (JDIMENSION)image->height;
    jpeg->input_components = image->channels;
    jpeg->in_color_space = image->channels == 1 ? JCS_GRAYSCALE : JCS_RGB;
    jpeg_set_defaults(jpeg);
    jpeg_set_quality(jpeg, how->jpeg_quality, TRUE);
    /* Subsampled chroma would blur the picture again. */
    jpeg->comp_info[0].h_samp_factor = jpeg->comp_info[0].v_samp_factor = 1;
    if (metadata->resolution_x > 0) {
        jpeg->density_unit = metadata->resolution_in_inches;
        jpeg->X_density = (UINT16)clamp(round(metadata->resolution_x), 1, UINT16_MAX);
        jpeg->Y_density = (UINT16)clamp(round(metadata->resolution_y), 1, UINT16_MAX);
    }
    jpeg_start_compress(jpeg, TRUE);
    write_marker(jpeg, 1, "Exif\0", sizeof "Exif\0", &how->exif);
    write_marker(jpeg, 1, JPEG_XMP_HEADER, sizeof JPEG_XMP_HEADER, &how->xmp);
    if (how->icc.size)
        jpeg_write_icc_profile(jpeg, how->icc.bytes, (unsigned)how->icc.size);
    write_marker(jpeg, 13, JPEG_IPTC_HEADER, sizeof JPEG_IPTC_HEADER, &how->iptc_resource);
    for (int y = 0; y < image->height; y++) {
        row_pack(image, y, layout, writer->row);
        jpeg_write_scanlines(jpeg, &writer->row, 1);
    }
    jpeg_finish_compress(jpeg);
}

static DeblurStatus write_guarded(JpegWriter *writer, const DeblurImage *image, const Encoding *how)
{
    if (setjmp(writer->errors.escape))
        return DEBLUR_ERROR_DATA;
    jpeg_create_compress(&writer->jpeg);
    write_picture(writer, image, how);
    return DEBLUR_OK;
}

DeblurStatus encode_jpeg(const DeblurImage *image, const Encoding *how, Buffer *out, DeblurError *error)
{
    JpegWriter writer = {
        .destination = {.init_destination = start_chunk,
                        .empty_output_buffer = store_full_chunk,
                        .term_destination = store_last_chunk},
        .row = allocate(row_bytes(image, layout), 1),
        .out = out,
    };
    writer.jpeg.err = jpeg_errors_init(&writer.errors, error);
    const DeblurStatus status = writer.row ? write_guarded(&writer, image, how) : FAIL_MEMORY(error);
    jpeg_destroy_compress(&writer.jpeg);
    free(writer.row);
    return status;
}
