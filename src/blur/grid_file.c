#include "blur/grid_file.h"

#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "blur/grid.h"
#include "blur/kernel.h"
#include "blur/matrix_text.h"
#include "core/file.h"
#include "core/number.h"
#include "core/numeric.h"
#include "core/text.h"

enum { VERSION = 2 }; /* version 1 is a bare matrix */

static const char signature[] = "deblur kernel grid";
static const char filler[] = " \t,;\"";

/* Where `text` goes on after `word`, or NULL if it does not start with it. */
static const char *after_word(const char *text, const char *word)
{
    text += strspn(text, filler);
    return strncasecmp(text, word, strlen(word)) == 0 ? text + strlen(word) : NULL;
}

static const char *next_line(const char *text)
{
    const char *end = strchrnul(text, '\n');
    return end + (*end != 0);
}

/* The next line that starts with one of the format's words, or the end of the text. */
static const char *next_heading(const char *line)
{
    while (*line && !after_word(line, signature) && !after_word(line, "kernel") && !after_word(line, "end"))
        line = next_line(line);
    return line;
}

bool is_grid_file(const Buffer *contents)
{
    Buffer text = {0};
    const bool is_grid = !text_decode(contents->bytes, contents->size, &text, NULL) &&
                         after_word(next_heading(buffer_text(&text)), signature);
    buffer_free(&text);
    return is_grid;
}

/* A word, and then `count` whole numbers. */
static bool read_heading(const char *line, const char *word, int *values, int count)
{
    line = after_word(line, word);
    for (int k = 0; line && k < count; k++) {
        double value;
        line += strspn(line, filler);
        if (!number_scan(&line, '.', &value) || !(value >= 0 && value < 1e6) || value != floor(value))
            return false;
        values[k] = (int)value;
    }
    return line != NULL;
}

typedef struct Reader {
    const char *line; /* the next heading */
    int columns;
} Reader;

static DeblurStatus read_kernel(const void *context, int index, DeblurKernel **kernel, DeblurError *error)
{
    Reader *reader = *(Reader *const *)context;
    const int column = index % reader->columns + 1, row = index / reader->columns + 1;
    const char *matrix = next_line(reader->line);
    int heading[4];
    if (!read_heading(reader->line, "kernel", heading, LENGTH(heading)) || heading[0] != column ||
        heading[1] != row)
        return FAIL(
            error, DEBLUR_ERROR_DATA,
            "expected the line \"kernel,%d,%d,WIDTH,HEIGHT\"; is the grid cut short, or out of order?",
            column, row);
    reader->line = next_heading(matrix);
    DeblurStatus status = matrix_text_parse((const unsigned char *)matrix, (size_t)(reader->line - matrix),
                                            NULL, kernel, error);
    if (!status && ((*kernel)->width != heading[2] || (*kernel)->height != heading[3]))
        status = FAIL(error, DEBLUR_ERROR_DATA, "it has %d x %d weights, but its heading says %d x %d",
                      (*kernel)->width, (*kernel)->height, heading[2], heading[3]);
    if (!status)
        status = kernel_finish(kernel, error, "%d x %d kernel", heading[2], heading[3]);
    if (status)
        error_prefix(error, "kernel %d,%d of the grid", column, row);
    return status;
}

static DeblurStatus read_grid(const char *text, DeblurKernel **kernel, DeblurError *error)
{
    const char *first = next_heading(text);
    int heading[3];
    if (read_heading(first, signature, heading, 1) && heading[0] != VERSION)
        return FAIL(error, DEBLUR_ERROR_DATA,
                    "the grid has format version %d, and this deblur reads version %d", heading[0], VERSION);
    if (!read_heading(first, signature, heading, LENGTH(heading)) || min_int(heading[1], heading[2]) < 1 ||
        max_int(heading[1], heading[2]) > DEBLUR_MAX_GRID_SIDE)
        return FAIL(error, DEBLUR_ERROR_DATA,
                    "expected the line \"%s,%d,COLUMNS,ROWS\", with from 1 to %d of each", signature, VERSION,
                    DEBLUR_MAX_GRID_SIDE);
    Reader *const reader = &(Reader){next_heading(next_line(first)), heading[1]};
    TRY(grid_make(heading[1], heading[2], read_kernel, &reader, kernel, error));
    if (!after_word(reader->line, "end") || *next_heading(next_line(reader->line)))
        return FAIL(error, DEBLUR_ERROR_DATA, "expected the last line, \"end\", after %d kernels",
                    heading[1] * heading[2]);
    return DEBLUR_OK;
}

DeblurStatus grid_file_parse(const Buffer *contents, DeblurKernel **kernel, DeblurError *error)
{
    Buffer text = {0};
    *kernel = NULL;
    DeblurStatus status = text_decode(contents->bytes, contents->size, &text, error);
    if (!status)
        status = read_grid(buffer_text(&text), kernel, error);
    buffer_free(&text);
    if (status) {
        deblur_kernel_free(*kernel);
        *kernel = NULL;
    }
    return status;
}

DeblurStatus deblur_kernel_save_grid(const DeblurKernel *kernel, const char *path, DeblurError *error)
{
    const int columns = grid_columns(kernel);
    Buffer text = {0};
    buffer_printf(&text, "%s,%d,%d,%d\n", signature, VERSION, columns, grid_rows(kernel));
    for (int k = 0; k < grid_size(kernel); k++) {
        const DeblurKernel *own = grid_kernel(kernel, k);
        buffer_printf(&text, "kernel,%d,%d,%d,%d\n", k % columns + 1, k / columns + 1, own->width,
                      own->height);
        matrix_text_append(&text, own);
    }
    buffer_append_text(&text, "end\n");
    const DeblurStatus status = file_write(path, &text, error);
    buffer_free(&text);
    return status;
}
