/* Camera raw, through LibRaw. It is developed in linear light with the camera's white balance, and then held
 * under sRGB's curve without rounding, which a restoration undoes exactly. */
#include <libraw/libraw.h>
#include <stdio.h>
#include <string.h>
#include <time.h>
#include <zlib.h>

#include "core/numeric.h"
#include "core/threads.h"
#include "format/codecs.h"
#include "format/dng_shading.h"
#include "format/metadata.h"
#include "image/colour.h"

static DeblurStatus check(int code, DeblurError *error)
{
    if (code == LIBRAW_UNSUFFICIENT_MEMORY)
        return FAIL_MEMORY(error);
    if (code == LIBRAW_TOO_BIG)
        return FAIL(error, DEBLUR_ERROR_LIMIT, "this camera raw is past the limit of LibRaw");
    return code ? FAIL(error, DEBLUR_ERROR_DATA, "corrupt or unsupported camera raw: %s",
                       code == LIBRAW_IO_ERROR ? "the file is truncated or damaged" : libraw_strerror(code))
                : DEBLUR_OK;
}

/* LibRaw would otherwise print, and go on with part of the picture. */
static void note_damage(void *is_damaged, const char *file, int offset)
{
    (void)file;
    (void)offset;
    *(bool *)is_damaged = true;
}

typedef struct NumberText {
    char text[32];
} NumberText;

/* As EXIF's fraction; empty for a value that is not known. */
static NumberText fraction(double value, long parts)
{
    NumberText out = {""};
    if (value > 0 && value * (double)parts < INT32_MAX)
        snprintf(out.text, sizeof out.text, parts > 1 ? "%ld/%ld" : "%ld", lround(value * (double)parts),
                 parts);
    return out;
}

static void add_exif(const libraw_data_t *raw, DeblurMetadata *metadata)
{
    const libraw_imgother_t *shot = &raw->other;
    const NumberText exposure = fraction(shot->shutter, 1000000), aperture = fraction(shot->aperture, 100),
                     focal_length = fraction(shot->focal_len, 100),
                     iso = fraction(fmin(shot->iso_speed, UINT16_MAX), 1);
    char taken[32] = "";
    struct tm parts;
    if (shot->timestamp && localtime_r(&shot->timestamp, &parts))
        strftime(taken, sizeof taken, "%Y:%m:%d %H:%M:%S", &parts);
    const ExifText texts[] = {
        {"Exif.Image.Make", raw->idata.make},     {"Exif.Image.Model", raw->idata.model},
        {"Exif.Image.Artist", shot->artist},      {"Exif.Photo.ExposureTime", exposure.text},
        {"Exif.Photo.FNumber", aperture.text},    {"Exif.Photo.FocalLength", focal_length.text},
        {"Exif.Photo.ISOSpeedRatings", iso.text}, {"Exif.Photo.DateTimeOriginal", taken},
        {"Exif.Photo.LensModel", raw->lens.Lens},
    };
    metadata_add_exif(texts, LENGTH(texts), metadata);
}

static void read_metadata(const libraw_data_t *raw, const unsigned char *bytes, size_t size,
                          DeblurMetadata *metadata)
{
    metadata_read(FORMAT_RAW, bytes, size, metadata);
    add_exif(raw, metadata);
    if (raw->idata.xmpdata)
        buffer_append(&metadata->xmp, raw->idata.xmpdata, raw->idata.xmplen);
    metadata->png.has_srgb = true; /* whatever the camera's own JPEG would have had */
    metadata->was_turned = raw->sizes.flip != 0;
}

/* LibRaw with the sensor's data in it. */
typedef struct Unpacked {
    libraw_data_t *raw;
    bool is_damaged;
} Unpacked;

/* Close unpacked->raw after a failure too. */
static DeblurStatus unpack(Unpacked *unpacked, const unsigned char *bytes, size_t size, double pixel_limit,
                           DeblurError *error)
{
    enum { PRINTS_NOTHING = 3 }; /* the flags' names differ between versions */
    libraw_data_t *raw = unpacked->raw = libraw_init(PRINTS_NOTHING);
    if (!raw)
        return FAIL_MEMORY(error);
    libraw_set_dataerror_handler(raw, note_damage, &unpacked->is_damaged);
    raw->params.use_camera_wb = 1;
    TRY(check(libraw_open_buffer(raw, (void *)bytes, size), error));
    TRY(image_check_header(raw->sizes.raw_width, raw->sizes.raw_height, 3, pixel_limit, error));
    TRY(check(libraw_unpack(raw), error));
    return check(unpacked->is_damaged ? LIBRAW_IO_ERROR : 0, error);
}

static uLong checksum_of_sensor(const libraw_data_t *raw)
{
    const libraw_image_sizes_t *sizes = &raw->sizes;
    uLong checksum = 0;
    for (int y = sizes->top_margin;
         raw->rawdata.raw_image && y < min_int(sizes->top_margin + sizes->height, sizes->raw_height); y++)
        checksum = crc32_z(checksum, (const Bytef *)raw->rawdata.raw_image + (size_t)y * sizes->raw_pitch,
                           sizes->raw_width * sizeof(uint16_t));
    return checksum;
}

/* Many of LibRaw's decoders read past the end of a file without a word. A whole file gives the same data
 * whatever follows it, and a truncated one does not. */
static DeblurStatus check_whole(libraw_data_t *raw, const unsigned char *bytes, size_t size,
                                DeblurError *error)
{
    enum { PADDING = 256, FILLER = 0x5a };
    Buffer padded = {0};
    buffer_append(&padded, bytes, size);
    unsigned char *padding = buffer_extend(&padded, PADDING);
    if (!padding) {
        buffer_free(&padded);
        return FAIL_MEMORY(error);
    }
    memset(padding, FILLER, PADDING);
    Unpacked again = {0};
    /* For a few old cameras, the size of the file chooses the decoder. */
    const bool differs =
        !unpack(&again, padded.bytes, padded.size, INFINITY, NULL) &&
        strcmp(libraw_unpack_function_name(raw), libraw_unpack_function_name(again.raw)) == 0 &&
        checksum_of_sensor(raw) != checksum_of_sensor(again.raw);
    libraw_close(again.raw);
    buffer_free(&padded);
    return check(differs || again.is_damaged ? LIBRAW_IO_ERROR : 0, error);
}

static DeblurStatus take_samples(const libraw_processed_image_t *developed, Decoded *out, DeblurError *error)
{
    TRY(deblur_image_new(developed->width, developed->height, developed->colors, &out->image, error));
    DeblurImage *image = out->image;
    image->depth = 16;
#pragma omp parallel for num_threads(team_size())
    for (size_t k = 0; k < image_pixels(image); k++)
        for (int c = 0; c < image->channels; c++) {
            uint16_t light;
            memcpy(&light, developed->data + sizeof light * (k * (size_t)image->channels + (size_t)c),
                   sizeof light);
            image_plane(image, c)[k] = light == UINT16_MAX ? 1 : linear_to_srgb((float)light / UINT16_MAX);
        }
    return DEBLUR_OK;
}

static DeblurStatus develop(libraw_data_t *raw, Decoded *out, DeblurError *error)
{
    enum { SRGB_PRIMARIES = 1, PATTERNED_PIXEL_GROUPING = 2 };
    raw->params.gamm[0] = raw->params.gamm[1] = 1;
    raw->params.no_auto_bright = 1;
    raw->params.adjust_maximum_thr = 0; /* white is the sensor's, and not the picture's brightest */
    raw->params.output_color = SRGB_PRIMARIES;
    raw->params.output_bps = 16;
    raw->params.user_qual = PATTERNED_PIXEL_GROUPING; /* of its ways to demosaic, this restores best */
    TRY(check(libraw_dcraw_process(raw), error));
    int code = 0;
    libraw_processed_image_t *developed = libraw_dcraw_make_mem_image(raw, &code);
    libraw_free_image(raw);
    const DeblurStatus status = developed ? take_samples(developed, out, error) : FAIL_MEMORY(error);
    libraw_dcraw_clear_mem(developed);
    out->orientation = 1; /* LibRaw has turned it */
    return status;
}

static DeblurStatus read_picture(libraw_data_t *raw, const unsigned char *bytes, size_t size, Decoded *out,
                                 DeblurError *error)
{
    TRY(check_whole(raw, bytes, size, error));
    const bool is_corrected = dng_undo_shading(raw, bytes, size);
    const bool lacks_colours = raw->idata.colors > 1 && raw->rawdata.ioparams.raw_color;
    TRY(develop(raw, out, error));
    DeblurMetadata *metadata = out->image->metadata;
    if (!is_corrected)
        add_loss(&metadata->losses,
                 "of the lens corrections that the DNG asks for, only that of shading is made");
    if (lacks_colours)
        metadata->doubt =
            "LibRaw does not know this camera, so its colours and its black level may be wrong; "
            "convert the file to DNG, or build with a newer LibRaw";
    read_metadata(raw, bytes, size, metadata);
    return DEBLUR_OK;
}

DeblurStatus decode_raw(const unsigned char *bytes, size_t size, Decoded *out, DeblurError *error)
{
    Unpacked unpacked = {0};
    DeblurStatus status = unpack(&unpacked, bytes, size, out->pixel_limit, error);
    if (!status)
        status = read_picture(unpacked.raw, bytes, size, out, error);
    libraw_close(unpacked.raw);
    return status;
}
