/* Files that gzip has packed. */
#ifndef DEBLUR_FORMAT_GZIP_H
#define DEBLUR_FORMAT_GZIP_H

#include "core/buffer.h"

bool is_gzip(const unsigned char *bytes, size_t size);

/* Replaces `out` by the contents, or by a little over `limit` bytes of them. */
DeblurStatus gunzip(const unsigned char *bytes, size_t size, double limit, Buffer *out, DeblurError *error);

#endif
