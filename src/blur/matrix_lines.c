#include "blur/matrix_lines.h"

#include <ctype.h>
#include <string.h>

#include "blur/kernel.h"
#include "core/memory.h"
#include "core/number.h"
#include "core/text.h"

static const char filler[] = " \t,;\"";

/* Such as #N/A, #DIV/0! and #NAME?, which must not hide their row as a comment would. */
static bool is_spreadsheet_error(const char *text)
{
    const size_t length = strspn(text + 1, "ABCDEFGHIJKLMNOPQRSTUVWXYZ/0");
    return strncmp(text, "#N/A", 4) == 0 ||
           (length >= 3 && (text[length + 1] == '!' || text[length + 1] == '?'));
}

/* Drops comments and brackets. */
static char *strip_line(char *line)
{
    const char *first = line + strspn(line, " \t\"");
    if (*first == '%' || strncmp(first, "//", 2) == 0)
        *line = 0;
    char *hash = strchr(line, '#');
    if (hash && !is_spreadsheet_error(hash))
        *hash = 0;
    char *remark = strstr(line, " % ");
    if (remark)
        *remark = 0;
    for (char *bracket = line; (bracket = strpbrk(bracket, "[]"));)
        *bracket = ' ';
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

DeblurStatus find_matrix_lines(char *text, MatrixLines *lines, DeblurError *error)
{
    const int most = LARGEST_PADDED_SIDE + 1; /* with a row of labels */
    *lines = (MatrixLines){allocate((size_t)most, sizeof *lines->rows)};
    if (!lines->rows)
        return FAIL_MEMORY(error);
    text_plain_spaces(text);
    for (int number = 1; text; number++) {
        const Line line = {strip_line(strsep(&text, "\n")), number};
        if (!line.text[strspn(line.text, filler)])
            continue;
        if (!lines->count && is_title(line.text + strspn(line.text, " \t")))
            lines->title = line;
        else if (lines->count++ < most)
            lines->rows[lines->count - 1] = line;
    }
    if (!lines->count)
        return FAIL(error, DEBLUR_ERROR_DATA,
                    "no rows of numbers were found; a kernel is a matrix or a picture");
    if (lines->count > most)
        return FAIL(error, DEBLUR_ERROR_LIMIT, "a kernel of %d rows is past the limit of %d", lines->count,
                    DEBLUR_MAX_KERNEL_SIDE);
    return lines->title.text ? check_title(lines->title, lines->rows[0], error) : DEBLUR_OK;
}
