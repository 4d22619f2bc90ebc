/* How deblur knows a picture that it wrote, and that nothing has changed since: the file holds SEAL_WORDS and
 * the CRC-32 of the rest of itself, where readers of its format pass over them. */
#ifndef DEBLUR_FORMAT_SEAL_H
#define DEBLUR_FORMAT_SEAL_H

#include "image/image.h"

#define SEAL_WORDS "sealed by deblur "
#define BLANK_SEAL SEAL_WORDS "00000000"

/* A test shot's seal has the checksum inverted. */
typedef enum Seal { NO_SEAL, SEAL_OF_RESULT, SEAL_OF_TEST_SHOT } Seal;

/* The encoders of FITS and WebP have put BLANK_SEAL in already, as a key and as a chunk. */
void seal_contents(FormatId format, Seal kind, Buffer *contents);

void seal_pdf(Buffer *contents);

/* Seals a result that is a PNG or a TIFF, open to read and write. Returns false with errno set. */
bool seal_file(FormatId format, int file);

Seal file_seal(int file);

#endif
