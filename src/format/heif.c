/* HEIC and AVIF, which are two codecs in one container. */
#include <libheif/heif.h>
#include <stdlib.h>
#include <string.h>

#include "core/memory.h"
#include "core/numeric.h"
#include "format/boxes.h"
#include "format/codecs.h"
#include "format/rows.h"
#include "format/tags.h"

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

/* A row of big-endian samples, to 16 bits. */
static void rescale_row(unsigned char *row, size_t size, int from_bits)
{
    const uint32_t from = (1U << from_bits) - 1, to = UINT16_MAX;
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

static void read_block(const struct heif_image_handle *handle, heif_item_id id, DeblurMetadata *metadata)
{
    Buffer block = {0};
    const size_t size = heif_image_handle_get_metadata_size(handle, id);
    const bool is_read = size > 4 && buffer_extend(&block, size) &&
                         heif_image_handle_get_metadata(handle, id, block.bytes).code == heif_error_Ok;
    /* EXIF starts with the offset of its TIFF header. */
    const uint64_t header = 4 + tags_get(&(Tags){block.bytes, block.size, true}, 0, 4);
    if (is_read && strcmp(heif_image_handle_get_metadata_type(handle, id), "Exif") == 0 && header < size &&
        !metadata->exif.size)
        buffer_append(&metadata->exif, block.bytes + header, size - header);
    else if (is_read &&
             strcmp(heif_image_handle_get_metadata_content_type(handle, id), "application/rdf+xml") == 0 &&
             !metadata->xmp.size)
        buffer_append(&metadata->xmp, block.bytes, size);
    else
        metadata_lose(metadata, LOST_ANNOTATIONS);
    metadata->exif.failed |= block.failed;
    buffer_free(&block);
}

static void read_blocks(const struct heif_image_handle *handle, DeblurMetadata *metadata)
{
    heif_item_id ids[16];
    const int count = heif_image_handle_get_list_of_metadata_block_IDs(handle, NULL, ids, LENGTH(ids));
    for (int k = 0; k < count; k++)
        read_block(handle, ids[k], metadata);
}

static bool has_limited_range(const Heif *heif)
{
    struct heif_color_profile_nclx *codes;
    if (heif_image_handle_get_nclx_color_profile(heif->handle, &codes).code != heif_error_Ok &&
        heif_image_get_nclx_color_profile(heif->picture, &codes).code != heif_error_Ok)
        return false;
    const bool is_limited = !codes->full_range_flag;
    heif_nclx_color_profile_free(codes);
    return is_limited;
}

/* A limited range runs from 16 to 235, in 8 bits. */
static bool read_plane(const Heif *heif, enum heif_channel channel, bool is_limited, const DeblurImage *image,
                       float *plane)
{
    int stride;
    const unsigned char *rows = heif_image_get_plane_readonly(heif->picture, channel, &stride);
    const int bits = heif_image_get_bits_per_pixel_range(heif->picture, channel);
    if (!rows || bits < 8 || bits > 16 || heif_image_get_width(heif->picture, channel) != image->width ||
        heif_image_get_height(heif->picture, channel) != image->height)
        return false;
    const float black = is_limited ? (float)(16 << (bits - 8)) : 0,
                range = (float)(is_limited ? 219 << (bits - 8) : (1 << bits) - 1);
    for (int y = 0; y < image->height; y++)
        for (int x = 0; x < image->width; x++) {
            uint16_t level = rows[at(x, y, stride)];
            if (bits > 8)
                memcpy(&level, rows + at(2 * x, y, stride), sizeof level);
            plane[at(x, y, image->width)] = clamp_unit(((float)level - black) / range);
        }
    return true;
}

/* libheif's way from grey to RGB does not expand the range. */
static DeblurStatus read_grey(Heif *heif, bool has_alpha, Decoded *out, DeblurError *error)
{
    TRY(check(heif,
              heif_decode_image(heif->handle, &heif->picture, heif_colorspace_undefined,
                                heif_chroma_undefined, NULL),
              error));
    TRY(deblur_image_new(heif_image_get_width(heif->picture, heif_channel_Y),
                         heif_image_get_height(heif->picture, heif_channel_Y), 3, &out->image, error));
    DeblurImage *image = out->image;
    image->depth = heif_image_handle_get_luma_bits_per_pixel(heif->handle) > 8 ? 16 : 8;
    if (has_alpha)
        TRY(image_add_alpha(image, error));
    bool is_whole = !has_alpha || read_plane(heif, heif_channel_Alpha, false, image, image->alpha);
    for (int c = 0; is_whole && c < image->channels; c++)
        is_whole = read_plane(heif, heif_channel_Y, has_limited_range(heif), image, image_plane(image, c));
    return is_whole ? DEBLUR_OK
                    : FAIL(error, DEBLUR_ERROR_DATA, "%s: its planes do not match", heif->failing);
}

static DeblurStatus read_in_colour(Heif *heif, bool has_alpha, Decoded *out, DeblurError *error)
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
            rescale_row(rows + at(0, y, stride), row_bytes(image, (RowLayout){16, has_alpha}), bits);
        row_unpack(image, y, rows + at(0, y, stride));
    }
    return DEBLUR_OK;
}

static DeblurStatus read_picture(Heif *heif, unsigned char *bytes, size_t size, Decoded *out,
                                 DeblurError *error)
{
    const BoxFacts facts = boxes_take_turns(bytes, size);
    if (facts.is_animated)
        return FAIL(error, DEBLUR_ERROR_DATA,
                    "this HEIC or AVIF is animated; split it into frames: ffmpeg -i FILE frame%%d.png");
    if (facts.is_truncated)
        return FAIL(error, DEBLUR_ERROR_DATA, "%s: the file is truncated", heif->failing);
    TRY(check(heif, heif_context_read_from_memory_without_copy(heif->context, bytes, size, NULL), error));
    TRY(check(heif, heif_context_get_primary_image_handle(heif->context, &heif->handle), error));
    const bool has_alpha = heif_image_handle_has_alpha_channel(heif->handle);
    TRY(image_check_header((uint32_t)heif_image_handle_get_width(heif->handle),
                           (uint32_t)heif_image_handle_get_height(heif->handle), 3 + has_alpha,
                           out->pixel_limit, error));
    TRY((facts.is_grey ? read_grey : read_in_colour)(heif, has_alpha, out, error));
    DeblurImage *image = out->image;
    for (size_t k = 0;
         has_alpha && heif_image_handle_is_premultiplied_alpha(heif->handle) && k < image_samples(image); k++)
        image->samples[k] /= fmaxf(image->alpha[k % image_pixels(image)], 1e-6F);
    /* The container's turn overrules that of EXIF. Some writers set only the second. */
    out->orientation = facts.turn_count > 0;
    for (int k = 0; k < facts.turn_count; k++)
        TRY(image_orient(image, facts.turns[k], error));
    DeblurMetadata *metadata = image->metadata;
    read_colour(heif->handle, metadata);
    read_blocks(heif->handle, metadata);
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
    unsigned char *copy = allocate(size, 1);
    const DeblurStatus status = heif.context && copy
                                    ? read_picture(&heif, memcpy(copy, bytes, size), size, out, error)
                                    : FAIL_MEMORY(error);
    heif_free(&heif);
    free(copy);
    return status;
}

/* libheif 1.15 crashes on deep chroma of the full width. */
static bool halves_chroma(const Encoding *how)
{
    return how->depth > 8;
}

/* Each sample is the mean of `step` pixels. Without `weights` it is the alpha. */
static DeblurStatus write_plane(const Heif *heif, enum heif_channel channel, const DeblurImage *image,
                                int bits, int step, const float weights[4], DeblurError *error)
{
    const int width = divide_up(image->width, step);
    TRY(check(heif, heif_image_add_plane(heif->picture, channel, width, image->height, bits), error));
    int stride;
    unsigned char *rows = heif_image_get_plane(heif->picture, channel, &stride);
    const float top = (float)((1 << bits) - 1), scale = (float)count_scale(image, bits > 8 ? 16 : 8);
    for (int y = 0; y < image->height; y++)
        for (int x = 0; x < width; x++) {
            float value = weights ? weights[3] * (top + 1) / top : image->alpha[at(x, y, width)];
            for (int k = 0; weights && k < 3 * step; k++) {
                const float *row = image_plane(image, k % 3 % image->channels) + at(0, y, image->width);
                value += weights[k % 3] *
                         clamp_unit(scale * row[min_int(step * x + k / 3, image->width - 1)]) / (float)step;
            }
            const uint16_t level = (uint16_t)lrintf(top * clamp_unit(value));
            if (bits > 8)
                memcpy(rows + at(2 * x, y, stride), &level, sizeof level);
            else
                rows[at(x, y, stride)] = (unsigned char)level;
        }
    return DEBLUR_OK;
}

/* In YCbCr by ITU-R BT.601, at full range. libheif has no way there from RGB for every depth. */
static DeblurStatus write_samples(Heif *heif, const DeblurImage *image, const Encoding *how,
                                  DeblurError *error)
{
    static const float weights[3][4] = {{0.299F, 0.587F, 0.114F, 0},
                                        {-0.168736F, -0.331264F, 0.5F, 0.5F},
                                        {0.5F, -0.418688F, -0.081312F, 0.5F}};
    static const enum heif_channel channels[] = {heif_channel_Y, heif_channel_Cb, heif_channel_Cr,
                                                 heif_channel_Alpha};
    TRY(check(heif,
              heif_image_create(image->width, image->height, heif_colorspace_YCbCr,
                                halves_chroma(how) ? heif_chroma_422 : heif_chroma_444, &heif->picture),
              error));
    for (int k = 0; k < 3 + (image->alpha != NULL); k++)
        TRY(write_plane(heif, channels[k], image, min_int(how->depth, WRITTEN_DEEP_BITS),
                        1 + (k > 0 && halves_chroma(how)), k < 3 ? weights[k] : NULL, error));
    return how->icc.size
               ? check(heif,
                       heif_image_set_raw_color_profile(heif->picture, "prof", how->icc.bytes, how->icc.size),
                       error)
               : DEBLUR_OK;
}

static DeblurStatus compress(Heif *heif, const PngColour *colour, const Encoding *how, DeblurError *error)
{
    TRY(check(heif, heif_context_get_encoder_for_format(heif->context, heif_compression_AV1, &heif->encoder),
              error));
    TRY(check(heif, heif_encoder_set_lossy_quality(heif->encoder, how->jpeg_quality), error));
    /* Not every encoder has these. Subsampled chroma would blur the picture again. */
    heif_encoder_set_parameter_string(heif->encoder, "chroma", halves_chroma(how) ? "422" : "444");
    heif_encoder_set_parameter_integer(heif->encoder, "speed", 8);
    struct heif_encoding_options *options = heif_encoding_options_alloc();
    struct heif_color_profile_nclx *codes = heif_nclx_color_profile_alloc();
    DeblurStatus status = options && codes ? DEBLUR_OK : FAIL_MEMORY(error);
    if (!status) {
        codes->color_primaries =
            colour->has_code_points ? colour->code_points[0] : heif_color_primaries_ITU_R_BT_709_5;
        codes->transfer_characteristics =
            colour->has_code_points ? colour->code_points[1] : heif_transfer_characteristic_IEC_61966_2_1;
        codes->matrix_coefficients = heif_matrix_coefficients_ITU_R_BT_601_6;
        codes->full_range_flag = true;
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
    TRY(write_samples(heif, image, how, error));
    TRY(compress(heif, &image->metadata->png, how, error));
    if (how->exif.size)
        TRY(check(
            heif,
            heif_context_add_exif_metadata(heif->context, heif->handle, how->exif.bytes, (int)how->exif.size),
            error));
    if (how->xmp.size)
        TRY(check(
            heif,
            heif_context_add_XMP_metadata(heif->context, heif->handle, how->xmp.bytes, (int)how->xmp.size),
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
