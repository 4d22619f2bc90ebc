/* How deblur knows a picture that it wrote, and that nothing has changed since: the file holds SEAL_WORDS and
 * the CRC-32 of the rest of itself, where readers of its format pass over them. */
#ifndef DEBLUR_FORMAT_SEAL_H
#define DEBLUR_FORMAT_SEAL_H

#include "image/image.h"

#define SEAL_WORDS "sealed by deblur "
#define BLANK_SEAL SEAL_WORDS "00000000"

/* A FITS file has no room at its end, so its encoder puts BLANK_SEAL in the header. */
void seal_contents(FormatId format, Buffer *contents);

/* The same for a TIFF that is open to read and write. Returns false with errno set. */
bool seal_tiff_file(int file);

bool file_is_sealed(int file);

#endif
