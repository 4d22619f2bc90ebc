#include <string.h>

#include "core/numeric.h"
#include "format/heif.h"
#include "format/rows.h"

enum { WRITTEN_DEEP_BITS = 10 }; /* few readers take 12 */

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
