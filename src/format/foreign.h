/* Formats that are recognised only to be refused with advice. */
#ifndef DEBLUR_FORMAT_FOREIGN_H
#define DEBLUR_FORMAT_FOREIGN_H

#include "deblur.h"

/* The offset, the size and the bytes by which a format is told. */
#define MAGIC(offset, text) offset, sizeof(text) - 1, text

/* Succeeds unless the bytes start a known format that deblur does not read. */
DeblurStatus refuse_foreign_format(const unsigned char *bytes, size_t size, DeblurError *error);

/* Whether a name ends as pictures in those formats do. */
bool has_foreign_ending(const char *path);

#endif
