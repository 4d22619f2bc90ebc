#include "format/jpeg_errors.h"

#include <jerror.h>

#include "core/error.h"

static void stop(j_common_ptr codec)
{
    JpegErrors *errors = (JpegErrors *)codec->err;
    char message[JMSG_LENGTH_MAX];
    codec->err->format_message(codec, message);
    error_set(errors->error, DEBLUR_ERROR_DATA, "%s: %s",
              codec->is_decompressor ? "corrupt or unsupported JPEG" : "cannot encode JPEG",
              errors->ran_out ? "the file is truncated" : message);
    longjmp(errors->escape, 1);
}

/* Unread data after a scan means that it lost its way, unless that is one byte repeated. If the scan has used
 * such bytes too, they stand in for lost ones. */
static bool is_padding(j_decompress_ptr jpeg, size_t unread)
{
    const JpegErrors *errors = (const JpegErrors *)jpeg->err;
    const size_t read_ahead = 16;
    size_t end = errors->ran_out ? errors->size : errors->size - jpeg->src->bytes_in_buffer, run = 1;
    while (end > 1 && errors->bytes[end - 1] == 0xff)
        end--;
    while (run < end && errors->bytes[end - run - 1] == errors->bytes[end - 1])
        run++;
    return unread <= read_ahead ? !errors->ran_out || run <= 2 * read_ahead
                                : run + read_ahead >= unread && run <= unread + read_ahead;
}

static bool is_harmless(j_common_ptr codec)
{
    const struct jpeg_error_mgr *warning = codec->err;
    j_decompress_ptr jpeg = (j_decompress_ptr)codec;
    ((JpegErrors *)codec->err)->ran_out |= warning->msg_code == JWRN_JPEG_EOF;
    if (warning->msg_code == JWRN_EXTRANEOUS_DATA)
        return jpeg->input_scan_number == 0 || is_padding(jpeg, (size_t)warning->msg_parm.i[0]);
    /* A scan that needs what is past the end gives a warning of its own. */
    return warning->msg_code == JWRN_JPEG_EOF || warning->msg_code == JWRN_JFIF_MAJOR ||
           warning->msg_code == JWRN_ADOBE_XFORM || warning->msg_code == JWRN_NOT_SEQUENTIAL ||
           warning->msg_code == JWRN_BOGUS_ICC;
}

/* libjpeg would only warn, and fill what it cannot decode with grey. */
static void stop_on_lost_data(j_common_ptr codec, int level)
{
    if (level < 0 && !is_harmless(codec))
        stop(codec);
}

struct jpeg_error_mgr *jpeg_errors_init(JpegErrors *errors, DeblurError *error)
{
    jpeg_std_error(&errors->manager);
    errors->manager.error_exit = stop;
    errors->manager.emit_message = stop_on_lost_data;
    errors->error = error;
    return &errors->manager;
}
