#include <stdlib.h>
#include <string.h>

#include "core/memory.h"
#include "core/numeric.h"
#include "format/boxes.h"
#include "format/heif.h"
#include "format/rows.h"
#include "format/tags.h"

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
        add_loss(&metadata->losses, LOST_ANNOTATIONS);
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

/* How the samples are coded. The container overrules the stream. */
static struct heif_color_profile_nclx sample_codes(const Heif *heif)
{
    struct heif_color_profile_nclx *found,
        codes = {.matrix_coefficients = heif_matrix_coefficients_ITU_R_BT_601_6, .full_range_flag = true};
    if (heif_image_handle_get_nclx_color_profile(heif->handle, &found).code == heif_error_Ok ||
        heif_image_get_nclx_color_profile(heif->picture, &found).code == heif_error_Ok) {
        codes = *found;
        heif_nclx_color_profile_free(found);
    }
    return codes;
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
        is_whole = read_plane(heif, heif_channel_Y, !sample_codes(heif).full_range_flag, image,
                              image_plane(image, c));
    return is_whole ? DEBLUR_OK
                    : FAIL(error, DEBLUR_ERROR_DATA, "%s: its planes do not match", heif->failing);
}

/* Every version of libheif is to repeat the chroma samples, since none heeds where they lie. */
static DeblurStatus decode_to_rgb(Heif *heif, enum heif_chroma layout, DeblurError *error)
{
    struct heif_decoding_options *options = heif_decoding_options_alloc();
    if (!options)
        return FAIL_MEMORY(error);
#if LIBHEIF_HAVE_VERSION(1, 16, 0)
    options->color_conversion_options.preferred_chroma_upsampling_algorithm =
        heif_chroma_upsampling_nearest_neighbor;
    options->color_conversion_options.only_use_preferred_chroma_algorithm = true;
#endif
    const DeblurStatus status = check(
        heif, heif_decode_image(heif->handle, &heif->picture, heif_colorspace_RGB, layout, options), error);
    heif_decoding_options_free(options);
    return status;
}

static DeblurStatus read_in_colour(Heif *heif, bool has_alpha, Decoded *out, DeblurError *error)
{
    const bool is_deep = heif_image_handle_get_luma_bits_per_pixel(heif->handle) > 8;
    TRY(decode_to_rgb(heif, chroma_for(is_deep, has_alpha), error));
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

static DeblurStatus read_container(const Heif *heif, const unsigned char *bytes, size_t size,
                                   DeblurError *error)
{
    const uint32_t version_for_ios_18 = 0x01120200;
    const struct heif_error outcome =
        heif_context_read_from_memory_without_copy(heif->context, bytes, size, NULL);
    if (outcome.code == heif_error_Ok || outcome.subcode == heif_suberror_End_of_data ||
        heif_get_version_number() >= version_for_ios_18)
        return check(heif, outcome, error);
    return FAIL(error, DEBLUR_ERROR_DATA,
                "%s: %s. If it is from iOS 18 or later, it needs libheif 1.18.2, and this is %s; build with "
                "a newer one, or "
                "export the photo as JPEG",
                heif->failing, outcome.message, heif_get_version());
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
    TRY(read_container(heif, bytes, size, error));
    TRY(check(heif, heif_context_get_primary_image_handle(heif->context, &heif->handle), error));
    const bool has_alpha = heif_image_handle_has_alpha_channel(heif->handle);
    TRY(image_check_header((uint32_t)heif_image_handle_get_width(heif->handle),
                           (uint32_t)heif_image_handle_get_height(heif->handle), 3 + has_alpha,
                           out->pixel_limit, error));
    TRY((facts.is_grey ? read_grey : read_in_colour)(heif, has_alpha, out, error));
    DeblurImage *image = out->image;
    if (!facts.is_grey)
        TRY(interpolate_chroma(image, facts.chroma, sample_codes(heif).matrix_coefficients, error));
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
    if (facts.has_video || heif_context_get_number_of_top_level_images(heif->context) > 1 ||
        heif_image_handle_get_number_of_auxiliary_images(heif->handle, LIBHEIF_AUX_IMAGE_FILTER_OMIT_ALPHA) >
            0)
        add_loss(&metadata->losses, LOST_PICTURES);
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
