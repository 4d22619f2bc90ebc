#include "format/gzip.h"

#define ZLIB_CONST
#include <zlib.h>

#include "core/memory.h"

enum { PIECE = 1 << 18, GZIP_WRAPPER = 16 };

bool is_gzip(const unsigned char *bytes, size_t size)
{
    return size > 2 && bytes[0] == 0x1f && bytes[1] == 0x8b;
}

static DeblurStatus inflate_all(z_stream *stream, const unsigned char *end, double limit, Buffer *out,
                                DeblurError *error)
{
    while ((double)out->size <= limit) {
        if (out->size + PIECE >= out->capacity)
            TRY(memory_check(2.0 * (double)out->size, "unpacking this file", error));
        stream->avail_in = (uInt)(end - stream->next_in < PIECE ? end - stream->next_in : PIECE);
        stream->avail_out = PIECE;
        stream->next_out = buffer_extend(out, PIECE);
        const int code = stream->next_out ? inflate(stream, Z_NO_FLUSH) : Z_MEM_ERROR;
        if (code == Z_MEM_ERROR)
            return FAIL_MEMORY(error);
        buffer_truncate(out, out->size - stream->avail_out);
        if (code == Z_STREAM_END && !is_gzip(stream->next_in, (size_t)(end - stream->next_in)))
            break;
        if (code == Z_STREAM_END)
            inflateReset(stream); /* another member follows */
        else if (code != Z_OK)
            return FAIL(error, DEBLUR_ERROR_DATA, "corrupt gzip: %s",
                        stream->msg ? stream->msg : "the file is truncated");
    }
    return DEBLUR_OK;
}

DeblurStatus gunzip(const unsigned char *bytes, size_t size, double limit, Buffer *out, DeblurError *error)
{
    z_stream stream = {.next_in = bytes};
    buffer_truncate(out, 0);
    if (inflateInit2(&stream, GZIP_WRAPPER + MAX_WBITS) != Z_OK)
        return FAIL_MEMORY(error);
    const DeblurStatus status = inflate_all(&stream, bytes + size, limit, out, error);
    inflateEnd(&stream);
    return status;
}
