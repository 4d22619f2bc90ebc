/* Text files as editors and spreadsheets save them. */
#ifndef DEBLUR_CORE_TEXT_H
#define DEBLUR_CORE_TEXT_H

#include "core/buffer.h"

/* Turns UTF-8 or UTF-16 with any line ends into UTF-8 with "\n" and no byte-order mark.
 * Bytes of other encodings stay as they are, so that file names still match. */
DeblurStatus text_decode(const unsigned char *bytes, size_t size, Buffer *text, DeblurError *error);

/* The length of the UTF-8 character that starts `text`, or 0 if it is malformed. */
int utf8_length(const char *text);

/* Puts spaces in the place of no-break spaces. */
void text_plain_spaces(char *text);

/* Cuts blanks from both ends in place. */
char *text_trim(char *text);

#endif
