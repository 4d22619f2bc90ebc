#include <stdlib.h>
#include <string.h>
#include <webp/decode.h>
#include <webp/encode.h>
#include <webp/mux.h>

#include "core/memory.h"
#include "core/numeric.h"
#include "format/codecs.h"
#include "format/rows.h"
#include "format/seal.h"
#include "format/tags.h"

static DeblurStatus fail_decoding(VP8StatusCode code, DeblurError *error)
{
    if (code == VP8_STATUS_OUT_OF_MEMORY)
        return FAIL_MEMORY(error);
    return FAIL(error, DEBLUR_ERROR_DATA, "corrupt WebP: %s",
                code == VP8_STATUS_NOT_ENOUGH_DATA ? "the file is truncated" : "it cannot be decoded");
}

static void read_chunks(const unsigned char *bytes, size_t size, DeblurMetadata *metadata)
{
    static const char jpeg_header[] = "Exif\0"; /* which some writers leave on */
    const uint64_t riff_size =
        8 + tags_get(&(Tags){bytes, size, false}, 4, 4); /* libwebpmux allows no trailer */
    WebPMux *mux = WebPMuxCreate(&(WebPData){bytes, riff_size < size ? riff_size : size}, 0);
    WebPData chunk;
    if (WebPMuxGetChunk(mux, "ICCP", &chunk) == WEBP_MUX_OK)
        buffer_append(&metadata->icc, chunk.bytes, chunk.size);
    if (WebPMuxGetChunk(mux, "EXIF", &chunk) == WEBP_MUX_OK) {
        const size_t skip =
            chunk.size > sizeof jpeg_header && memcmp(chunk.bytes, jpeg_header, sizeof jpeg_header) == 0
                ? sizeof jpeg_header
                : 0;
        buffer_append(&metadata->exif, chunk.bytes + skip, chunk.size - skip);
    }
    if (WebPMuxGetChunk(mux, "XMP ", &chunk) == WEBP_MUX_OK)
        buffer_append(&metadata->xmp, chunk.bytes, chunk.size);
    WebPMuxDelete(mux);
    if (riff_size < size && has_trailer(bytes + riff_size, size - riff_size))
        add_loss(&metadata->losses, LOST_PICTURES);
}

DeblurStatus decode_webp(const unsigned char *bytes, size_t size, Decoded *out, DeblurError *error)
{
    enum { LOSSLESS = 2 };
    WebPDecoderConfig config;
    VP8StatusCode code = WebPInitDecoderConfig(&config) ? WebPGetFeatures(bytes, size, &config.input)
                                                        : VP8_STATUS_INVALID_PARAM;
    if (code != VP8_STATUS_OK)
        return fail_decoding(code, error);
    const WebPBitstreamFeatures about = config.input;
    if (about.has_animation)
        return FAIL(error, DEBLUR_ERROR_DATA, "this WebP is animated; split it into frames: anim_dump FILE");
    TRY(image_check_header((uint32_t)about.width, (uint32_t)about.height, 3 + about.has_alpha,
                           out->pixel_limit, error));
    TRY(deblur_image_new(about.width, about.height, 3, &out->image, error));
    out->image->depth = 8;
    if (about.has_alpha)
        TRY(image_add_alpha(out->image, error));
    config.output.colorspace = about.has_alpha ? MODE_RGBA : MODE_RGB;
    code = WebPDecode(bytes, size, &config);
    for (int y = 0; code == VP8_STATUS_OK && y < about.height; y++)
        row_unpack(out->image, y, config.output.u.RGBA.rgba + at(0, y, config.output.u.RGBA.stride));
    WebPFreeDecBuffer(&config.output);
    if (code != VP8_STATUS_OK)
        return fail_decoding(code, error);
    read_chunks(bytes, size, out->image->metadata);
    finish_web_picture(out->image, about.format == LOSSLESS ? 0 : size);
    return DEBLUR_OK;
}

static bool compress(const DeblurImage *image, const Encoding *how, WebPMemoryWriter *writer)
{
    const RowLayout layout = {8, image->alpha != NULL, .in_colour = true};
    const size_t stride = row_bytes(image, layout);
    WebPConfig config;
    WebPPicture picture;
    if (!WebPConfigPreset(&config, WEBP_PRESET_PHOTO, how->is_lossless ? 25 : (float)how->jpeg_quality) ||
        !WebPPictureInit(&picture))
        return false;
    config.lossless = how->is_lossless; /* then its quality is the effort */
    config.exact = config.use_sharp_yuv = picture.use_argb = 1;
    picture.width = image->width;
    picture.height = image->height;
    picture.writer = WebPMemoryWrite;
    picture.custom_ptr = writer;
    unsigned char *rows = allocate((size_t)image->height, stride);
    for (int y = 0; rows && y < image->height; y++)
        row_pack(image, y, layout, rows + (size_t)y * stride);
    const bool done =
        rows && (image->alpha ? WebPPictureImportRGBA : WebPPictureImportRGB)(&picture, rows, (int)stride) &&
        WebPEncode(&config, &picture);
    free(rows);
    WebPPictureFree(&picture);
    return done;
}

static bool add_chunk(WebPMux *mux, const char *name, const Buffer *contents)
{
    return !contents->size ||
           WebPMuxSetChunk(mux, name, &(WebPData){contents->bytes, contents->size}, 0) == WEBP_MUX_OK;
}

DeblurStatus encode_webp(const DeblurImage *image, const Encoding *how, Buffer *out, DeblurError *error)
{
    WebPMemoryWriter writer;
    WebPData file = {0};
    const Buffer seal = {(unsigned char *)BLANK_SEAL, how->is_stripped ? 0 : strlen(BLANK_SEAL)};
    WebPMemoryWriterInit(&writer);
    WebPMux *mux =
        compress(image, how, &writer) ? WebPMuxCreate(&(WebPData){writer.mem, writer.size}, 0) : NULL;
    const bool done = mux && add_chunk(mux, "ICCP", &how->icc) && add_chunk(mux, "XMP ", &how->xmp) &&
                      add_chunk(mux, "EXIF", &how->exif) && add_chunk(mux, "deBL", &seal) &&
                      WebPMuxAssemble(mux, &file) == WEBP_MUX_OK;
    if (done)
        buffer_append(out, file.bytes, file.size);
    WebPDataClear(&file);
    WebPMuxDelete(mux);
    WebPMemoryWriterClear(&writer);
    return done ? DEBLUR_OK
                : FAIL(error, DEBLUR_ERROR_LIMIT,
                       "cannot encode WebP: the picture is too large for it, or for the memory");
}
