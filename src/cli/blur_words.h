/* Blurs as they are written in the cells of a manifest. */
#ifndef DEBLUR_CLI_BLUR_WORDS_H
#define DEBLUR_CLI_BLUR_WORDS_H

#include "core/buffer.h"

/* Returns what follows a blur's flag or word, or NULL if the text starts with neither. */
const char *after_keyword(const char *text, DeblurFamily *family);

/* "disk 6" is a blur, and "disk 6.png" a file. */
bool starts_blur(const char *cell);

/* Such as "disk", which needs a value. */
bool is_bare_keyword(const char *cell);

/* Whether `next` could be the rest of the blur, had a bare comma cut it off: the 4 of -g 9,4. */
bool is_cut_blur(const char *cell, const char *next);

/* Puts each blur of a cell on a line of its own. */
void append_blurs(Buffer *blurs, const char *cell);

#endif
