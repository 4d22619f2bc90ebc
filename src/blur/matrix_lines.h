/* Which lines of a kernel's text are its rows, and which are titles and comments. */
#ifndef DEBLUR_BLUR_MATRIX_LINES_H
#define DEBLUR_BLUR_MATRIX_LINES_H

#include "core/error.h"

typedef struct Line {
    const char *text;
    int number;
} Line;

typedef struct MatrixLines {
    Line *rows;
    int count;
    Line title; /* the last line of words above them; its text may be NULL */
} MatrixLines;

/* Cuts `text` up in place. Free lines->rows after a failure too. */
DeblurStatus find_matrix_lines(char *text, MatrixLines *lines, DeblurError *error);

#endif
