/* Turns libjpeg's failures, and its warnings about lost data, into a jump with a DeblurError. */
#ifndef DEBLUR_FORMAT_JPEG_ERRORS_H
#define DEBLUR_FORMAT_JPEG_ERRORS_H

#include <setjmp.h>
#include <stdio.h>

#include <jpeglib.h>

#include "deblur.h"

typedef struct JpegErrors {
    struct jpeg_error_mgr manager;
    jmp_buf escape;
    DeblurError *error;
    const unsigned char *bytes; /* of the file that is read */
    size_t size;
    bool ran_out; /* it ended without its marker */
} JpegErrors;

struct jpeg_error_mgr *jpeg_errors_init(JpegErrors *errors, DeblurError *error);

#endif
