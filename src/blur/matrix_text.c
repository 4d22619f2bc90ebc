#include "blur/matrix_text.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>

#include "blur/kernel.h"
#include "core/memory.h"
#include "core/number.h"
#include "core/numeric.h"
#include "core/text.h"

typedef struct Line {
    char *text;
    int number;
} Line;

typedef struct Matrix {
    Line *lines; /* the rows of numbers */
    int rows, columns;
    char separator, point;
    int indent;   /* empty columns on the left */
    bool indexed; /* pandas's row numbers fill the first column */
    Buffer values;
    Line grouped; /* a cell such as 1,234 that may hold a thousands mark */
    bool has_plain_fraction, has_hundreds;
} Matrix;

static const char digits[] = "0123456789";
static const char filler[] = " \t,;\"";

/* Such as #N/A, #DIV/0! and #NAME?, which must not hide their row as a comment would. */
static bool is_spreadsheet_error(const char *text)
{
    const size_t length = strspn(text + 1, "ABCDEFGHIJKLMNOPQRSTUVWXYZ/0");
    return strncmp(text, "#N/A", 4) == 0 ||
           (length >= 3 && (text[length + 1] == '!' || text[length + 1] == '?'));
}

/* Drops comments, brackets, and the separators that pad a row or end it in MATLAB. */
static char *strip_line(char *line)
{
    line = text_trim(line);
    const char *first = line + strspn(line, "\"");
    if (*first == '%' || strncmp(first, "//", 2) == 0)
        *line = 0;
    char *hash = strchr(line, '#');
    if (hash && !is_spreadsheet_error(hash))
        *hash = 0;
    char *remark = strstr(line, " % ");
    if (remark)
        *remark = 0;
    for (char *c = line; *c; c++)
        if (*c == '[' || *c == ']')
            *c = ' ';
    size_t length = strlen(line);
    while (length && strchr(" \t,;", line[length - 1]))
        line[--length] = 0;
    return line;
}

/* Counts the pieces of a line between any separators, and those that are numbers. */
static int count_numbers(const char *line, int *pieces)
{
    int numbers = 0;
    *pieces = 0;
    for (line += strspn(line, filler); *line; line += strspn(line, filler)) {
        const char *end = line;
        double value;
        numbers += number_scan(&end, '.', &value) && strchr(filler, *end);
        ++*pieces;
        line += strcspn(line, filler);
    }
    return numbers;
}

/* A title has words in it. A first row with one slip of the finger is not one, and fails later. */
static bool is_title(const char *line)
{
    int pieces;
    const int numbers = count_numbers(line, &pieces);
    const char *first = line + strspn(line, filler);
    double value;
    if (number_scan(&first, '.', &value) && strchr(filler, *first))
        return numbers < pieces - 1 && 2 * numbers <= pieces;
    if (*first == '#')
        return false;
    return numbers == 0 || numbers < pieces - 1 ||
           (strchr(line, ' ') && isalpha((unsigned char)line[0]) && strcspn(line, " ") > 2);
}

/* One word and a whole row of numbers may be either. */
static DeblurStatus check_title(Line title, Line first_row, DeblurError *error)
{
    int pieces, row_pieces;
    const int numbers = count_numbers(title.text, &pieces);
    if (numbers > 1 && numbers == pieces - 1 && numbers == count_numbers(first_row.text, &row_pieces))
        return FAIL(error, DEBLUR_ERROR_DATA,
                    "line %d may be a title or a row; put # before it, or delete its word", title.number);
    return DEBLUR_OK;
}

static DeblurStatus find_rows(char *text, Matrix *matrix, DeblurError *error)
{
    matrix->lines = allocate(LARGEST_PADDED_SIDE + 1, sizeof *matrix->lines);
    if (!matrix->lines)
        return FAIL_MEMORY(error);
    Line title = {0};
    for (int number = 1; text; number++) {
        const Line line = {strip_line(strsep(&text, "\n")), number};
        if (!line.text[strspn(line.text, filler)])
            continue;
        if (!matrix->rows && is_title(line.text))
            title = line;
        else if (matrix->rows++ <= LARGEST_PADDED_SIDE)
            matrix->lines[matrix->rows - 1] = line;
    }
    if (!matrix->rows)
        return FAIL(error, DEBLUR_ERROR_DATA,
                    "no rows of numbers were found; a kernel is a matrix or a picture");
    if (matrix->rows > LARGEST_PADDED_SIDE + 1)
        return FAIL(error, DEBLUR_ERROR_LIMIT, "a kernel of %d rows is past the limit of %d", matrix->rows,
                    DEBLUR_MAX_KERNEL_SIDE);
    return title.text ? check_title(title, matrix->lines[0], error) : DEBLUR_OK;
}

static bool any_row(const Matrix *matrix, bool (*test)(const char *line, char mark), char mark)
{
    for (int y = 0; y < matrix->rows; y++)
        if (test(matrix->lines[y].text, mark))
            return true;
    return false;
}

static bool contains(const char *line, char mark)
{
    return strchr(line, mark) != NULL;
}

/* Whether `mark` alone parts two numbers, as the blank does in "0,5 0,5" but not in "1, 2". */
static bool parts_numbers(const char *line, char mark)
{
    for (const char *c = strchr(line, mark); c; c = strchr(c + 1, mark)) {
        const char *next = c + strspn(c, " \t");
        if (c > line && strchr("0123456789\"", c[-1]) && *next && *next != ',')
            return true;
    }
    return false;
}

static bool contains_in_quotes(const char *line, char mark)
{
    for (bool quoted = false; *line; line++) {
        quoted ^= *line == '"';
        if (quoted && *line == mark)
            return true;
    }
    return false;
}

/* Anything but "0,25", which may be one number or two. */
static bool is_unambiguous(const char *line, char mark)
{
    line += *line == '-';
    return line[0] != '0' ? true : line[1] && (line[1] != mark || line[2 + strspn(line + 2, digits)]);
}

static DeblurStatus choose_marks(Matrix *matrix, DeblurError *error)
{
    const bool commas = any_row(matrix, contains, ',');
    if (any_row(matrix, contains, ';'))
        matrix->separator = ';';
    else if (any_row(matrix, parts_numbers, '\t') && !any_row(matrix, parts_numbers, ' '))
        matrix->separator = '\t';
    else
        matrix->separator = commas && !any_row(matrix, parts_numbers, ' ') ? ',' : ' ';
    const bool decimal_commas = matrix->separator == ',' ? any_row(matrix, contains_in_quotes, ',') : commas;
    matrix->point = decimal_commas ? ',' : '.';
    if (matrix->separator == ',' && !any_row(matrix, is_unambiguous, ','))
        return FAIL(
            error, DEBLUR_ERROR_DATA,
            "line %d: \"%.40s\" may be one number or two; use a decimal point, or a space after the comma",
            matrix->lines[0].number, matrix->lines[0].text);
    return DEBLUR_OK;
}

/* Whether a row counts 0, 1, 2, ..., as the header that pandas writes does. */
static bool counts_from_zero(const char *line)
{
    int count = 0;
    for (line += strspn(line, filler); *line; line += strspn(line, filler)) {
        char *end;
        if (!isdigit((unsigned char)*line) || strtol(line, &end, 10) != count++ || !strchr(filler, *end))
            return false;
        line = end;
    }
    return count >= 2;
}

static DeblurStatus skip_numbered_header(Matrix *matrix, DeblurError *error)
{
    if (matrix->rows < 2 || !counts_from_zero(matrix->lines[0].text))
        return DEBLUR_OK;
    matrix->indexed = matrix->lines[0].text[0] == matrix->separator && matrix->lines[1].text[0] == '0';
    if (matrix->indexed)
        memmove(matrix->lines, matrix->lines + 1, (size_t)--matrix->rows * sizeof *matrix->lines);
    else if (any_row(matrix, contains, matrix->point))
        return FAIL(error, DEBLUR_ERROR_DATA,
                    "line %d may be column numbers or weights; delete it, or write its weights with decimals",
                    matrix->lines[0].number);
    return DEBLUR_OK;
}

/* Remembers what is needed to tell whether 1,234 means a thousand and more. */
static void watch_for_grouping(Matrix *matrix, char *cell, int line, double value)
{
    const size_t whole = strspn(cell, digits);
    if (!strchr(cell, matrix->point))
        matrix->has_hundreds |= value >= 100;
    else if (whole >= 1 && whole <= 3 && cell[0] != '0' && strspn(cell + whole + 1, digits) == 3 &&
             !cell[whole + 4])
        matrix->grouped = (Line){cell, line};
    else
        matrix->has_plain_fraction = true;
}

static DeblurStatus read_row(Matrix *matrix, int y, DeblurError *error)
{
    const int line = matrix->lines[y].number;
    char *rest = matrix->lines[y].text;
    int columns = 0, indent = 0;
    if (matrix->indexed)
        text_next_cell(&rest, matrix->separator);
    for (char *cell; (cell = text_next_cell(&rest, matrix->separator));) {
        double value;
        if (!*cell && !columns && (y == 0 || indent < matrix->indent)) {
            indent++;
            continue;
        }
        if (!number_parse(cell, matrix->point, &value) || !isfinite(value))
            return FAIL(error, DEBLUR_ERROR_DATA, "line %d, column %d: \"%.40s\" is not a finite number%s",
                        line, indent + columns + 1, cell,
                        matrix->point == ',' && strchr(cell, '.') ? "; use one decimal mark throughout" : "");
        watch_for_grouping(matrix, cell, line, value);
        buffer_append(&matrix->values, &value, sizeof value);
        columns++;
    }
    if (y == 0) {
        matrix->columns = columns;
        matrix->indent = indent;
    }
    if (columns != matrix->columns || indent != matrix->indent)
        return FAIL(error, DEBLUR_ERROR_DATA,
                    "line %d has %d values but line %d has %d; the rows must be equally long", line, columns,
                    matrix->lines[0].number, matrix->columns);
    return kernel_check_size(columns, matrix->rows, LARGEST_PADDED_SIDE, error);
}

static DeblurStatus read_matrix(char *text, Matrix *matrix, DeblurKernel **kernel, DeblurError *error)
{
    TRY(find_rows(text, matrix, error));
    TRY(choose_marks(matrix, error));
    TRY(skip_numbered_header(matrix, error));
    for (int y = 0; y < matrix->rows; y++)
        TRY(read_row(matrix, y, error));
    if (matrix->grouped.text && matrix->has_hundreds && !matrix->has_plain_fraction)
        return FAIL(
            error, DEBLUR_ERROR_DATA,
            "line %d: \"%s\" may hold a decimal mark or a thousands mark; save the numbers without grouping",
            matrix->grouped.number, matrix->grouped.text);
    if (matrix->values.failed)
        return FAIL_MEMORY(error);
    TRY(kernel_allocate_padded(matrix->columns, matrix->rows, kernel, error));
    memcpy((*kernel)->weights, buffer_text(&matrix->values), matrix->values.size);
    return DEBLUR_OK;
}

DeblurStatus matrix_text_parse(const unsigned char *bytes, size_t size, DeblurKernel **kernel,
                               DeblurError *error)
{
    *kernel = NULL;
    Buffer text = {0};
    Matrix matrix = {0};
    DeblurStatus status = text_decode(bytes, size, &text, error);
    if (!status)
        status = read_matrix((char *)text.bytes, &matrix, kernel, error);
    buffer_free(&matrix.values);
    free(matrix.lines);
    buffer_free(&text);
    return status;
}

void matrix_text_append(Buffer *text, const DeblurKernel *kernel)
{
    for (size_t k = 0; k < kernel_taps(kernel); k++)
        buffer_printf(text, "%.12g%c", kernel->weights[k], (k + 1) % (size_t)kernel->width ? ',' : '\n');
}
