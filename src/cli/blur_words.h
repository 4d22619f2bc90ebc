/* Blurs as they are written in the cells of a manifest. */
#ifndef DEBLUR_CLI_BLUR_WORDS_H
#define DEBLUR_CLI_BLUR_WORDS_H

#include "core/buffer.h"

/* Returns what follows a blur's flag or word, or NULL if the text starts with neither. */
const char *after_keyword(const char *text, DeblurFamily *family);

bool names_picture(const char *cell);

/* "disk 6" is a blur, and "disk 6.png" a file. */
bool starts_blur(const char *cell);

/* The rest of a blur that a bare comma or space has cut off: the 4 of -g 9,4. */
bool continues_blur(const Buffer *blurs, const char *cell);

/* Puts each blur of a cell on a line of its own. */
void append_blurs(Buffer *blurs, const char *cell);

/* Word processors put no-break spaces between a blur and its value. A file's name keeps them. */
void mend_spaces(char *cell);

#endif
