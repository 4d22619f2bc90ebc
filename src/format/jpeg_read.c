#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "core/memory.h"
#include "core/numeric.h"
#include "format/codecs.h"
#include "format/exif.h"
#include "format/jpeg_errors.h"
#include "format/rows.h"

enum { MARKER_EXIF = JPEG_APP0 + 1, MARKER_ICC = JPEG_APP0 + 2, MARKER_IPTC = JPEG_APP0 + 13 };

typedef struct JpegReader {
    struct jpeg_decompress_struct jpeg;
    JpegErrors errors;
    unsigned char *row;
    float *black_ink;
} JpegReader;

/* Whether the marker is of this kind and starts with this header and a zero. *rest is what follows. */
static bool is_marker(jpeg_saved_marker_ptr marker, int kind, const char *header, size_t size, Buffer *rest)
{
    if (marker->marker != kind || marker->data_length <= size || memcmp(marker->data, header, size) != 0)
        return false;
    buffer_append(rest, marker->data + size, marker->data_length - size);
    return true;
}

static void read_markers(j_decompress_ptr jpeg, Decoded *out)
{
    DeblurMetadata *metadata = out->image->metadata;
    for (jpeg_saved_marker_ptr m = jpeg->marker_list; m; m = m->next) {
        if (!metadata->exif.size && is_marker(m, MARKER_EXIF, "Exif\0", sizeof "Exif\0", &metadata->exif))
            continue;
        if (!metadata->xmp.size &&
            is_marker(m, MARKER_EXIF, JPEG_XMP_HEADER, sizeof JPEG_XMP_HEADER, &metadata->xmp))
            continue;
        if (m->marker == MARKER_IPTC)
            out->has_iptc = true;
        else if (m->marker != MARKER_ICC)
            add_loss(&metadata->losses, LOST_ANNOTATIONS);
        else if (m->data_length >= 4 && memcmp(m->data, "MPF", 4) == 0)
            add_loss(&metadata->losses, LOST_PICTURES);
    }
    JOCTET *profile;
    unsigned size;
    if (jpeg_read_icc_profile(jpeg, &profile, &size)) {
        buffer_append(&metadata->icc, profile, size);
        free(profile);
    }
}

static void read_resolution(j_decompress_ptr jpeg, DeblurMetadata *metadata)
{
    enum { PER_CENTIMETRE = 2 };
    if (jpeg->density_unit == 0 && jpeg->X_density == jpeg->Y_density) {
        exif_read_resolution(metadata);
    } else if (jpeg->X_density && jpeg->Y_density) {
        metadata->resolution_in_inches = jpeg->density_unit != 0;
        metadata->resolution_x = jpeg->X_density * (jpeg->density_unit == PER_CENTIMETRE ? 2.54 : 1);
        metadata->resolution_y = jpeg->Y_density * (jpeg->density_unit == PER_CENTIMETRE ? 2.54 : 1);
    }
}

static void read_quantisation(j_decompress_ptr jpeg, int channels, Quantisation *quantisation)
{
    const JQUANT_TBL *table = jpeg->comp_info->quant_table;
    quantisation->known = table != NULL;
    for (int k = 0; table && k < DCTSIZE2; k++)
        quantisation->steps[k] = (float)table->quantval[k] * sqrtf((float)channels) / 255;
}

/* JPEG files follow Adobe in storing 255 for no ink. */
static void unpack_ink(const JpegReader *reader, DeblurImage *image, int y)
{
    for (int c = 0; c < 4; c++) {
        float *to = (c < 3 ? image_plane(image, c) : reader->black_ink) + at(0, y, image->width);
        for (int x = 0; x < image->width; x++)
            to[x] = 1 - (float)reader->row[at(c, x, 4)] / 255;
    }
}

/* Without an end marker, only the scans themselves can tell that none is missing. */
static bool has_all_scans(j_decompress_ptr jpeg)
{
    for (int c = 0; c < jpeg->num_components; c++)
        for (int k = 0; k < DCTSIZE2; k++)
            if (!jpeg->comp_info[c].quant_table || (jpeg->coef_bits && jpeg->coef_bits[c][k] != 0))
                return false;
    return !jpeg->arith_code; /* which decodes on past the end without a word */
}

static DeblurStatus read_picture(JpegReader *reader, Decoded *out, DeblurError *error)
{
    j_decompress_ptr jpeg = &reader->jpeg;
    static const int markers[] = {MARKER_EXIF, MARKER_ICC, MARKER_IPTC, JPEG_COM};
    for (size_t k = 0; k < sizeof markers / sizeof *markers; k++)
        jpeg_save_markers(jpeg, markers[k], 0xffff);
    jpeg_read_header(jpeg, TRUE);
    if (jpeg->out_color_space == JCS_UNKNOWN)
        return FAIL(error, DEBLUR_ERROR_DATA, "a JPEG of %d channels is not supported", jpeg->num_components);
    const int channels = jpeg->num_components == 1 ? 1 : 3;
    TRY(image_check_header(jpeg->image_width, jpeg->image_height, channels, out->pixel_limit, error));
    TRY(deblur_image_new((int)jpeg->image_width, (int)jpeg->image_height, channels, &out->image, error));
    DeblurImage *image = out->image;
    image->depth = 8;
    read_markers(jpeg, out);
    read_resolution(jpeg, image->metadata);

    jpeg_start_decompress(jpeg);
    read_quantisation(jpeg, channels, &image->metadata->quantisation);
    reader->row = allocate(jpeg->output_width, (size_t)jpeg->output_components);
    const bool has_ink = jpeg->output_components == 4;
    reader->black_ink = has_ink ? allocate(image_pixels(image), sizeof(float)) : NULL;
    if (!reader->row || (has_ink && !reader->black_ink))
        return FAIL_MEMORY(error);
    for (int y = 0; y < image->height; y++) {
        jpeg_read_scanlines(jpeg, &reader->row, 1);
        if (has_ink)
            unpack_ink(reader, image, y);
        else
            row_unpack(image, y, reader->row);
    }
    const bool is_whole = has_all_scans(jpeg);
    jpeg_finish_decompress(jpeg);
    if (reader->errors.ran_out && !is_whole)
        return FAIL(error, DEBLUR_ERROR_DATA, "corrupt or unsupported JPEG: the file is truncated");
    if (has_trailer(jpeg->src->next_input_byte, jpeg->src->bytes_in_buffer))
        add_loss(&image->metadata->losses, LOST_PICTURES);
    return has_ink ? ink_to_rgb(image, reader->black_ink, error) : DEBLUR_OK;
}

static DeblurStatus read_guarded(JpegReader *reader, const unsigned char *bytes, size_t size, Decoded *out)
{
    if (setjmp(reader->errors.escape))
        return DEBLUR_ERROR_DATA;
    jpeg_create_decompress(&reader->jpeg);
    jpeg_mem_src(&reader->jpeg, bytes, size);
    return read_picture(reader, out, reader->errors.error);
}

DeblurStatus decode_jpeg(const unsigned char *bytes, size_t size, Decoded *out, DeblurError *error)
{
    JpegReader reader = {0};
    reader.jpeg.err = jpeg_errors_init(&reader.errors, error);
    reader.errors.bytes = bytes;
    reader.errors.size = size;
    const DeblurStatus status = read_guarded(&reader, bytes, size, out);
    jpeg_destroy_decompress(&reader.jpeg);
    free(reader.row);
    free(reader.black_ink);
    return status;
}
