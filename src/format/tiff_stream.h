/* Lets libtiff work on bytes in memory, and keeps its messages off the terminal. */
#ifndef DEBLUR_FORMAT_TIFF_STREAM_H
#define DEBLUR_FORMAT_TIFF_STREAM_H

#include <tiffio.h>

#include "core/buffer.h"

/* Set either `bytes` and `size` to read, or to write `out`, or else `file`. */
typedef struct TiffStream {
    const unsigned char *bytes;
    size_t size;
    Buffer *out;
    int file, failure; /* the second is an errno value */
    uint64_t position;
    uint64_t skip; /* is added to it while samples are decoded */
    bool decoding;
    bool ran_out;      /* a read went past the end */
    bool lost_data;    /* a decoder only warned that it made up samples */
    char message[256]; /* libtiff's latest error */
} TiffStream;

TIFF *tiff_stream_open(TiffStream *stream, const char *mode);

#endif
