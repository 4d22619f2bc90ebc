/* HEIC and AVIF, which are two codecs in one container. */
#include <libheif/heif.h>
#include <stdlib.h>
#include <string.h>

#include "core/memory.h"
#include "core/numeric.h"
#include "image/codecs.h"
#include "image/rows.h"
#include "image/tags.h"

enum { WRITTEN_DEEP_BITS = 10 }; /* few readers take 12 */

typedef struct Heif {
    struct heif_context *context;
    struct heif_image_handle *handle;
    struct heif_image *picture;
    struct heif_encoder *encoder;
    const char *failing; /* how a message starts */
} Heif;

static DeblurStatus check(const Heif *heif, struct heif_error outcome, DeblurError *error)
{
    if (outcome.code == heif_error_Ok)
        return DEBLUR_OK;
    return FAIL(error, DEBLUR_ERROR_DATA, "%s: %s", heif->failing,
                outcome.subcode == heif_suberror_End_of_data ? "the file is truncated" : outcome.message);
}

static void heif_free(const Heif *heif)
{
    if (heif->encoder)
        heif_encoder_release(heif->encoder);
    if (heif->picture)
        heif_image_release(heif->picture);
    if (heif->handle)
        heif_image_handle_release(heif->handle);
    heif_context_free(heif->context);
}

static enum heif_chroma chroma_for(bool is_deep, bool has_alpha)
{
    if (is_deep)
        return has_alpha ? heif_chroma_interleaved_RRGGBBAA_BE : heif_chroma_interleaved_RRGGBB_BE;
    return has_alpha ? heif_chroma_interleaved_RGBA : heif_chroma_interleaved_RGB;
}

/* A row of big-endian samples, from one depth to another. */
static void rescale_row(unsigned char *row, size_t size, int from_bits, int to_bits)
{
    const uint32_t from = (1U << from_bits) - 1, to = (1U << to_bits) - 1;
    for (size_t k = 0; k < size; k += 2)
        tags_put(row + k, 2, true, (((uint32_t)(row[k] << 8 | row[k + 1]) & from) * to + from / 2) / from);
}

static void read_colour(const struct heif_image_handle *handle, DeblurMetadata *metadata)
{
    const size_t size = heif_image_handle_get_raw_color_profile_size(handle);
    unsigned char *profile = size ? buffer_extend(&metadata->icc, size) : NULL;
    if (profile && heif_image_handle_get_raw_color_profile(handle, profile).code != heif_error_Ok)
        buffer_free(&metadata->icc);
    struct heif_color_profile_nclx *codes;
    if (size || heif_image_handle_get_nclx_color_profile(handle, &codes).code != heif_error_Ok)
        return;
    const int primaries = codes->color_primaries, curve = codes->transfer_characteristics;
    metadata->png = (PngColour){.has_code_points = primaries > heif_color_primaries_unspecified ||
                                                   (curve > heif_transfer_characteristic_unspecified &&
                                                    curve != heif_transfer_characteristic_IEC_61966_2_1),
                                .code_points = {(unsigned char)primaries, (unsigned char)curve, 0, 1}};
    heif_nclx_color_profile_free(codes);
}

/* The block starts with the offset of its TIFF header. */
static void read_exif(const struct heif_image_handle *handle, DeblurMetadata *metadata)
{
    heif_item_id id;
    const int found = heif_image_handle_get_list_of_metadata_block_IDs(handle, "Exif", &id, 1);
    const size_t size = found ? heif_image_handle_get_metadata_size(handle, id) : 0;
    unsigned char *block = size > 4 ? allocate(size, 1) : NULL;
    metadata->exif.failed = size > 4 && !block;
    if (block && heif_image_handle_get_metadata(handle, id, block).code == heif_error_Ok) {
        const uint64_t start = 4 + tags_get(&(Tags){block, size, true}, 0, 4);
        if (start < size)
            buffer_append(&metadata->exif, block + start, size - start);
    }
    free(block);
    if (heif_image_handle_get_number_of_metadata_blocks(handle, NULL) > found)
        metadata_lose(metadata, LOST_ANNOTATIONS);
}

static DeblurStatus read_samples(Heif *heif, bool has_alpha, Decoded *out, DeblurError *error)
{
    const bool is_deep = heif_image_handle_get_luma_bits_per_pixel(heif->handle) > 8;
    TRY(check(heif,
              heif_decode_image(heif->handle, &heif->picture, heif_colorspace_RGB,
                                chroma_for(is_deep, has_alpha), NULL),
              error));
    int stride;
    unsigned char *rows = heif_image_get_plane(heif->picture, heif_channel_interleaved, &stride);
    const int bits = heif_image_get_bits_per_pixel_range(heif->picture, heif_channel_interleaved);
    if (!rows || bits < 8 || bits > 16)
        return FAIL(error, DEBLUR_ERROR_DATA, "%s: it has no picture in colour", heif->failing);
    TRY(deblur_image_new(heif_image_get_width(heif->picture, heif_channel_interleaved),
                         heif_image_get_height(heif->picture, heif_channel_interleaved), 3, &out->image,
                         error));
    DeblurImage *image = out->image;
    image->depth = is_deep ? 16 : 8;
    if (has_alpha)
        TRY(image_add_alpha(image, error));
    for (int y = 0; y < image->height; y++) {
        if (is_deep)
            rescale_row(rows + at(0, y, stride), row_bytes(image, (RowLayout){16, has_alpha}), bits, 16);
        row_unpack(image, y, rows + at(0, y, stride));
    }
    for (size_t k = 0;
         has_alpha && heif_image_handle_is_premultiplied_alpha(heif->handle) && k < image_samples(image); k++)
        image->samples[k] /= fmaxf(image->alpha[k % image_pixels(image)], 1e-6F);
    return DEBLUR_OK;
}

/* The top-level boxes must end with the file, since a decoder may make do with part of its data. */
static bool is_truncated(const unsigned char *bytes, size_t size)
{
    const Tags file = {bytes, size, true};
    for (uint64_t box = 0, length; box + 8 <= size; box += length) {
        length = tags_get(&file, box, 4) == 1 ? tags_get(&file, box + 8, 8) : tags_get(&file, box, 4);
        if (length > size - box &&
            (memcmp(bytes + box + 4, "mdat", 4) == 0 || memcmp(bytes + box + 4, "meta", 4) == 0))
            return true;
        if (length < 8 || length > size - box)
            break;
    }
    return false;
}

static DeblurStatus read_picture(Heif *heif, const unsigned char *bytes, size_t size, Decoded *out,
                                 DeblurError *error)
{
    if (is_truncated(bytes, size))
        return FAIL(error, DEBLUR_ERROR_DATA, "%s: the file is truncated", heif->failing);
    TRY(check(heif, heif_context_read_from_memory_without_copy(heif->context, bytes, size, NULL), error));
    TRY(check(heif, heif_context_get_primary_image_handle(heif->context, &heif->handle), error));
    const bool has_alpha = heif_image_handle_has_alpha_channel(heif->handle);
    TRY(image_check_header((uint32_t)heif_image_handle_get_width(heif->handle),
                           (uint32_t)heif_image_handle_get_height(heif->handle), 3 + has_alpha,
                           out->pixel_limit, error));
    TRY(read_samples(heif, has_alpha, out, error));
    /* libheif applies the container's turn, which overrules that of EXIF. Some writers set only the second.
     */
    const size_t head = size < 1 << 16 ? size : 1 << 16;
    out->orientation =
        memmem(bytes, head, "\0\0\0\tirot", 8) || memmem(bytes, head, "\0\0\0\timir", 8) ? 1 : 0;
    DeblurMetadata *metadata = out->image->metadata;
    read_colour(heif->handle, metadata);
    read_exif(heif->handle, metadata);
    if (heif_context_get_number_of_top_level_images(heif->context) > 1 ||
        heif_image_handle_get_number_of_auxiliary_images(heif->handle, LIBHEIF_AUX_IMAGE_FILTER_OMIT_ALPHA) >
            0)
        metadata_lose(metadata, LOST_PICTURES);
    finish_web_picture(out->image, size);
    return DEBLUR_OK;
}

DeblurStatus decode_heif(const unsigned char *bytes, size_t size, Decoded *out, DeblurError *error)
{
    Heif heif = {heif_context_alloc(), .failing = "corrupt or unsupported HEIC or AVIF"};
    const DeblurStatus status =
        heif.context ? read_picture(&heif, bytes, size, out, error) : FAIL_MEMORY(error);
    heif_free(&heif);
    return status;
}

static DeblurStatus write_samples(Heif *heif, const DeblurImage *image, int depth, DeblurError *error)
{
    const RowLayout layout = {depth, image->alpha != NULL, .big_endian = true, .in_colour = true};
    const Buffer *icc = &image->metadata->icc;
    TRY(check(heif,
              heif_image_create(image->width, image->height, heif_colorspace_RGB,
                                chroma_for(depth > 8, layout.alpha), &heif->picture),
              error));
    TRY(check(heif,
              heif_image_add_plane(heif->picture, heif_channel_interleaved, image->width, image->height,
                                   min_int(depth, WRITTEN_DEEP_BITS)),
              error));
    int stride;
    unsigned char *rows = heif_image_get_plane(heif->picture, heif_channel_interleaved, &stride);
    for (int y = 0; y < image->height; y++) {
        row_pack(image, y, layout, rows + at(0, y, stride));
        if (depth > 8)
            rescale_row(rows + at(0, y, stride), row_bytes(image, layout), 16, WRITTEN_DEEP_BITS);
    }
    return icc->size
               ? check(heif, heif_image_set_raw_color_profile(heif->picture, "prof", icc->bytes, icc->size),
                       error)
               : DEBLUR_OK;
}

static DeblurStatus compress(Heif *heif, const PngColour *colour, const Encoding *how, DeblurError *error)
{
    TRY(check(heif, heif_context_get_encoder_for_format(heif->context, heif_compression_AV1, &heif->encoder),
              error));
    TRY(check(heif, heif_encoder_set_lossy_quality(heif->encoder, how->jpeg_quality), error));
    /* Not every encoder has these. Subsampled chroma would blur the picture again, but libheif 1.15 aborts on
     * 10 bits without it. */
    heif_encoder_set_parameter_string(heif->encoder, "chroma", how->depth > 8 ? "422" : "444");
    heif_encoder_set_parameter_integer(heif->encoder, "speed", 8);
    struct heif_encoding_options *options = heif_encoding_options_alloc();
    struct heif_color_profile_nclx *codes = heif_nclx_color_profile_alloc();
    DeblurStatus status = options && codes ? DEBLUR_OK : FAIL_MEMORY(error);
    if (!status) {
        codes->color_primaries =
            colour->has_code_points ? colour->code_points[0] : heif_color_primaries_ITU_R_BT_709_5;
        codes->transfer_characteristics =
            colour->has_code_points ? colour->code_points[1] : heif_transfer_characteristic_IEC_61966_2_1;
        options->output_nclx_profile = codes;
        options->macOS_compatibility_workaround_no_nclx_profile = false;
        heif_image_set_nclx_color_profile(heif->picture, codes);
        status = check(
            heif,
            heif_context_encode_image(heif->context, heif->picture, heif->encoder, options, &heif->handle),
            error);
    }
    heif_nclx_color_profile_free(codes);
    heif_encoding_options_free(options);
    return status;
}

static struct heif_error append_bytes(struct heif_context *context, const void *bytes, size_t size, void *out)
{
    (void)context;
    buffer_append(out, bytes, size);
    return (struct heif_error){heif_error_Ok, heif_suberror_Unspecified, ""};
}

static DeblurStatus write_picture(Heif *heif, const DeblurImage *image, const Encoding *how, Buffer *out,
                                  DeblurError *error)
{
    TRY(write_samples(heif, image, how->depth, error));
    TRY(compress(heif, &image->metadata->png, how, error));
    if (how->exif->size)
        TRY(check(heif,
                  heif_context_add_exif_metadata(heif->context, heif->handle, how->exif->bytes,
                                                 (int)how->exif->size),
                  error));
    return check(heif, heif_context_write(heif->context, &(struct heif_writer){1, append_bytes}, out), error);
}

DeblurStatus encode_avif(const DeblurImage *image, const Encoding *how, Buffer *out, DeblurError *error)
{
    Heif heif = {heif_context_alloc(), .failing = "cannot encode AVIF"};
    const DeblurStatus status =
        heif.context ? write_picture(&heif, image, how, out, error) : FAIL_MEMORY(error);
    heif_free(&heif);
    return status;
}
