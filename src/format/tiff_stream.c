#include "format/tiff_stream.h"

#include <errno.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

static toff_t stream_size(thandle_t handle)
{
    const TiffStream *stream = handle;
    return stream->out     ? stream->out->size
           : stream->bytes ? stream->size
                           : (toff_t)lseek(stream->file, 0, SEEK_END);
}

static tmsize_t stream_read(thandle_t handle, void *to, tmsize_t wanted)
{
    TiffStream *stream = handle;
    const uint64_t size = stream_size(handle),
                   start = stream->position + (stream->decoding ? stream->skip : 0),
                   left = start < size ? size - start : 0;
    const size_t count = (uint64_t)wanted < left ? (size_t)wanted : (size_t)left;
    if (count && (stream->out || stream->bytes))
        memcpy(to, (stream->out ? stream->out->bytes : stream->bytes) + start, count);
    else if (count && pread(stream->file, to, count, (off_t)start) != (ssize_t)count)
        return -1;
    stream->position += count;
    stream->ran_out |= count < (size_t)wanted;
    return (tmsize_t)count;
}

static tmsize_t write_to_file(TiffStream *stream, const char *from, tmsize_t count)
{
    for (tmsize_t done = 0; done < count;) {
        const ssize_t put =
            pwrite(stream->file, from + done, (size_t)(count - done), (off_t)stream->position);
        if (put < 0) {
            stream->failure = errno;
            return -1;
        }
        done += put;
        stream->position += (uint64_t)put;
    }
    return count;
}

static tmsize_t stream_write(thandle_t handle, void *from, tmsize_t count)
{
    TiffStream *stream = handle;
    if (!stream->out)
        return write_to_file(stream, from, count);
    const size_t end = (size_t)stream->position + (size_t)count;
    if (end > stream->out->size) {
        const size_t extra = end - stream->out->size;
        unsigned char *added = buffer_extend(stream->out, extra);
        if (!added)
            return -1;
        memset(added, 0, extra);
    }
    memcpy(stream->out->bytes + stream->position, from, (size_t)count);
    stream->position = end;
    return count;
}

static toff_t stream_seek(thandle_t handle, toff_t offset, int whence)
{
    TiffStream *stream = handle;
    stream->position = offset + (whence == SEEK_CUR   ? stream->position
                                 : whence == SEEK_END ? stream_size(handle)
                                                      : 0);
    return stream->position;
}

static int stream_close(thandle_t handle)
{
    (void)handle;
    return 0;
}

#if TIFFLIB_VERSION >= 20221213 /* 4.5 brought handlers for each file */

PRINTF_LIKE(4, 0)
static int keep_error(TIFF *tiff, void *handle, const char *module, const char *format, va_list arguments)
{
    (void)tiff;
    (void)module;
    TiffStream *stream = handle;
    stream->lost_data |= stream->decoding;
    vsnprintf(stream->message, sizeof stream->message, format, arguments);
    return 1;
}

PRINTF_LIKE(4, 0)
static int keep_decoder_warning(TIFF *tiff, void *handle, const char *module, const char *format,
                                va_list arguments)
{
    if (module && (strcmp(module, "JPEGLib") == 0 || strcmp(module, "PackBitsDecode") == 0 ||
                   strncmp(module, "Fax", 3) == 0)) {
        ((TiffStream *)handle)->lost_data = true;
        keep_error(tiff, handle, module, format, arguments);
    }
    return 1;
}

TIFF *tiff_stream_open(TiffStream *stream, const char *mode)
{
    TIFFOpenOptions *options = TIFFOpenOptionsAlloc();
    if (!options)
        return NULL;
    TIFFOpenOptionsSetErrorHandlerExtR(options, keep_error, stream);
    TIFFOpenOptionsSetWarningHandlerExtR(options, keep_decoder_warning, stream);
    TIFF *tiff = TIFFClientOpenExt("TIFF", mode, stream, stream_read, stream_write, stream_seek, stream_close,
                                   stream_size, NULL, NULL, options);
    TIFFOpenOptionsFree(options);
    return tiff;
}

#else

TIFF *tiff_stream_open(TiffStream *stream, const char *mode)
{
    TIFFSetErrorHandler(NULL);
    TIFFSetWarningHandler(NULL);
    return TIFFClientOpen("TIFF", mode, stream, stream_read, stream_write, stream_seek, stream_close,
                          stream_size, NULL, NULL);
}

#endif
