/* Camera raw, through LibRaw. It is developed in linear light with the camera's white balance, and then held
 * under sRGB's curve without rounding, which a restoration undoes exactly. */
#include <libraw/libraw.h>
#include <string.h>
#include <time.h>

#include "core/numeric.h"
#include "core/threads.h"
#include "format/codecs.h"
#include "format/exif.h"
#include "format/tags.h"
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

/* For a file that is no TIFF, from what LibRaw has read. */
static void make_exif(const libraw_data_t *raw, Buffer *exif)
{
    enum {
        MAKE = 271,
        MODEL = 272,
        ARTIST = 315,
        EXPOSURE = 33434,
        F_NUMBER = 33437,
        DETAILS = 34665,
        ISO = 34855,
        TAKEN = 36867,
        FOCAL_LENGTH = 37386,
        LENS = 42036
    };
    const libraw_imgother_t *shot = &raw->other;
    char taken[32] = "";
    struct tm parts;
    if (shot->timestamp && localtime_r(&shot->timestamp, &parts))
        strftime(taken, sizeof taken, "%Y:%m:%d %H:%M:%S", &parts);
    buffer_append(exif, "II*\0\0\0\0", 8);
    Directory details = {.out = exif}, first = {.out = exif};
    directory_add_rational(&details, EXPOSURE, shot->shutter);
    directory_add_rational(&details, F_NUMBER, shot->aperture);
    directory_add_rational(&details, FOCAL_LENGTH, shot->focal_len);
    directory_add_integer(&details, ISO, TYPE_SHORT, (uint64_t)fmin(fmax(shot->iso_speed, 0), UINT16_MAX));
    directory_add_text(&details, TAKEN, taken);
    directory_add_text(&details, LENS, raw->lens.Lens);
    directory_add_text(&first, MAKE, raw->idata.make);
    directory_add_text(&first, MODEL, raw->idata.model);
    directory_add_text(&first, ARTIST, shot->artist);
    directory_add_integer(&first, DETAILS, TYPE_LONG, directory_write(&details));
    const size_t offset = directory_write(&first);
    if (!exif->failed)
        tags_put(exif->bytes + 4, 4, false, offset);
}

static void read_metadata(const libraw_data_t *raw, const unsigned char *bytes, size_t size,
                          DeblurMetadata *metadata)
{
    const Tags tags = tags_view(bytes, size);
    if (tags_get(&tags, 2, 2) == 42)
        exif_from_tiff(bytes, size, first_directory(&tags), metadata);
    if (!metadata->exif.size)
        make_exif(raw, &metadata->exif);
    if (raw->idata.xmpdata)
        buffer_append(&metadata->xmp, raw->idata.xmpdata, raw->idata.xmplen);
    metadata->png.has_srgb = true; /* whatever the camera's own JPEG would have had */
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

static DeblurStatus develop(libraw_data_t *raw, const unsigned char *bytes, size_t size, bool *is_damaged,
                            Decoded *out, DeblurError *error)
{
    enum { SRGB_PRIMARIES = 1, PATTERNED_PIXEL_GROUPING = 2 };
    libraw_set_dataerror_handler(raw, note_damage, is_damaged);
    raw->params.gamm[0] = raw->params.gamm[1] = 1;
    raw->params.no_auto_bright = raw->params.use_camera_wb = 1;
    raw->params.adjust_maximum_thr = 0; /* white is the sensor's, and not the picture's brightest */
    raw->params.output_color = SRGB_PRIMARIES;
    raw->params.output_bps = 16;
    raw->params.user_qual = PATTERNED_PIXEL_GROUPING; /* of its ways to demosaic, this restores best */
    TRY(check(libraw_open_buffer(raw, (void *)bytes, size), error));
    TRY(image_check_header(raw->sizes.raw_width, raw->sizes.raw_height, 3, out->pixel_limit, error));
    TRY(check(libraw_unpack(raw), error));
    TRY(check(*is_damaged ? LIBRAW_IO_ERROR : libraw_dcraw_process(raw), error));
    int code = 0;
    libraw_processed_image_t *developed = libraw_dcraw_make_mem_image(raw, &code);
    libraw_free_image(raw);
    const DeblurStatus status = developed ? take_samples(developed, out, error) : FAIL_MEMORY(error);
    libraw_dcraw_clear_mem(developed);
    TRY(status);
    out->orientation = 1; /* LibRaw has turned it */
    out->image->metadata->was_turned = raw->sizes.flip != 0;
    read_metadata(raw, bytes, size, out->image->metadata);
    return DEBLUR_OK;
}

DeblurStatus decode_raw(const unsigned char *bytes, size_t size, Decoded *out, DeblurError *error)
{
    enum { PRINTS_NOTHING = 3 }; /* the flags' names differ between versions */
    bool is_damaged = false;
    libraw_data_t *raw = libraw_init(PRINTS_NOTHING);
    const DeblurStatus status = raw ? develop(raw, bytes, size, &is_damaged, out, error) : FAIL_MEMORY(error);
    libraw_close(raw);
    return status;
}
