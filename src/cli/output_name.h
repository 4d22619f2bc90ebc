/* The name of a result that the user has not named. */
#ifndef DEBLUR_CLI_OUTPUT_NAME_H
#define DEBLUR_CLI_OUTPUT_NAME_H

#include "core/buffer.h"
#include "format/format.h"

/* By its first bytes; NULL for no picture. */
const Format *format_of_file(const char *path);

/* The path without its ending. One that is no picture's stays. */
void append_stem(Buffer *out, const char *path);

/* Without its dot: the input's own, or else that of a format which holds all its samples. */
const char *output_ending(const char *path);

/* photo.jpg gives photo-sharp.ENDING. */
void append_sharp_name(Buffer *out, const char *path, const char *ending);

#endif
