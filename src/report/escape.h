/* Keeps a name as text wherever it is written. */
#ifndef DEBLUR_REPORT_ESCAPE_H
#define DEBLUR_REPORT_ESCAPE_H

#include "core/buffer.h"

/* For HTML and SVG, in an element or in a quoted attribute. */
void append_markup(Buffer *out, const char *text);
/* For pdflatex, with no packages. A character that it cannot set is given by its number. */
void append_latex(Buffer *out, const char *text);
/* For a cell of a Markdown table. */
void append_markdown(Buffer *out, const char *text);
/* Quoted when it must be. */
void append_csv_quoted(Buffer *out, const char *text);
/* The same, after an apostrophe when a spreadsheet would read it as a formula. */
void append_csv_cell(Buffer *out, const char *text);
/* Such a cell without that apostrophe. */
const char *unguarded_cell(const char *cell);
/* As one word of a POSIX shell. */
void append_shell_word(Buffer *out, const char *text);
/* In quotes, for JSON. */
void append_json_string(Buffer *out, const char *text);
/* On one line of a terminal, with "?" for each control character. */
void append_printable(Buffer *out, const char *text);

#endif
