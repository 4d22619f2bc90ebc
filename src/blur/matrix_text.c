/* The text is read in each dialect in turn, until one makes numbers of all its cells. */
#include "blur/matrix_text.h"

#include <stdlib.h>
#include <string.h>

#include "blur/kernel.h"
#include "blur/matrix_lines.h"
#include "core/number.h"
#include "core/numeric.h"
#include "core/text.h"
#include "image/image.h"

typedef struct Dialect {
    char separator, point; /* a space stands for any run of blanks */
} Dialect;

static const Dialect dialects[] = {{',', '.'},  {',', ','},  {';', '.'}, {';', ','},
                                   {'\t', '.'}, {'\t', ','}, {' ', '.'}, {' ', ','}};

/* A cell that holds no weight. */
#define EMPTY NAN
#define LABEL INFINITY

typedef struct Table {
    const MatrixLines *lines;
    Dialect dialect;
    Buffer cells; /* of double, `columns` to a row */
    int columns;
    DeblurRegion weights; /* the cells that are the kernel */
    int numbers;          /* read so far */
    int grouped_line;     /* has a cell such as 1,234 that may hold a thousands mark */
    bool has_fractions, has_hundreds;
} Table;

typedef struct Cell {
    char text[128];
} Cell;

/* Returns false at the end of the line. MATLAB ends its rows with a semicolon. */
static bool next_cell(const char **rest, char separator, Cell *cell)
{
    const char *from = *rest && separator == ' ' ? *rest + strspn(*rest, " \t") : *rest;
    if (!from || (separator == ' ' && !from[strspn(from, " \t,;")]))
        return false;
    size_t length = 0;
    for (bool is_quoted = false; *from; from++) {
        if (!is_quoted && (*from == separator || (separator == ' ' && *from == '\t')))
            break;
        if (!is_quoted && strchr(",;", *from) && !from[strspn(from, " \t,;")])
            continue;
        is_quoted ^= *from == '"';
        if (*from != '"' && (length || !strchr(" \t", *from)) && length + 1 < sizeof cell->text)
            cell->text[length++] = *from;
    }
    cell->text[length] = 0;
    text_trim(cell->text);
    *rest = *from ? from + 1 : NULL;
    return true;
}

static int count_cells(const char *line, char separator, bool counts_empty)
{
    int count = 0;
    for (Cell cell; next_cell(&line, separator, &cell);)
        count += counts_empty || *cell.text;
    return count;
}

static void watch_for_grouping(Table *table, const char *cell, int line, double value)
{
    static const char digits[] = "0123456789";
    const size_t whole = strspn(cell, digits);
    const bool has_point = strchr(cell, table->dialect.point);
    if (has_point && whole >= 1 && whole <= 3 && *cell != '0' && strspn(cell + whole + 1, digits) == 3 &&
        !cell[whole + 4])
        table->grouped_line = line;
    else
        table->has_fractions |= value != round(value);
    table->has_hundreds |= !has_point && value >= 100;
}

static DeblurStatus read_row(Table *table, Line line, DeblurError *error)
{
    const Dialect dialect = table->dialect;
    for (int x = 0; x < table->columns; x++) {
        Cell cell;
        double value = EMPTY;
        const bool is_filled = next_cell(&line.text, dialect.separator, &cell) && *cell.text;
        if (is_filled && number_parse(cell.text, dialect.point, &value) && isfinite(value)) {
            watch_for_grouping(table, cell.text, line.number, value);
            table->numbers++;
        } else if (is_filled && x == 0 && table->columns > 1 && table->lines->title.text) {
            value = LABEL;
        } else if (is_filled) {
            return FAIL(error, DEBLUR_ERROR_DATA, "line %d, column %d: \"%.40s\" is not a finite number%s",
                        line.number, x + 1, cell.text,
                        dialect.point == ',' && strchr(cell.text, '.') ? "; use one decimal mark throughout"
                                                                       : "");
        }
        buffer_append(&table->cells, &value, sizeof value);
    }
    return DEBLUR_OK;
}

static DeblurStatus read_cells(Table *table, DeblurError *error)
{
    const MatrixLines *lines = table->lines;
    for (int y = 0; y < lines->count; y++)
        table->columns =
            max_int(table->columns, count_cells(lines->rows[y].text, table->dialect.separator, true));
    TRY(kernel_check_size(max_int(table->columns - 1, 1), 1, LARGEST_PADDED_SIDE, error));
    for (int y = 0; y < lines->count; y++)
        TRY(read_row(table, lines->rows[y], error));
    return table->cells.failed ? FAIL_MEMORY(error) : DEBLUR_OK;
}

/* Where no dialect fits, the failure is that of the one which read the most numbers. */
static DeblurStatus read_in_any_dialect(const MatrixLines *lines, Table *table, DeblurError *error)
{
    DeblurError failure = {0};
    for (int k = 0, most = -1; k < LENGTH(dialects); k++) {
        DeblurError own;
        buffer_free(&table->cells);
        *table = (Table){lines, dialects[k]};
        if (!read_cells(table, &own))
            return DEBLUR_OK;
        if (table->numbers > most)
            failure = own;
        most = max_int(most, table->numbers);
    }
    return FAIL(error, failure.status, "%s", failure.message);
}

/* Counted from the first of the weights. */
static double cell_at(const Table *table, int x, int y)
{
    return (
        (const double *)table->cells.bytes)[at(table->weights.x + x, table->weights.y + y, table->columns)];
}

/* Whether the first row or column of the weights runs 0, 1, 2 or 1, 2, 3, and so on. */
static bool counts_up(const Table *table, bool down)
{
    const int length = down ? table->weights.height : table->weights.width;
    const double first = cell_at(table, 0, 0);
    bool counts = length >= 2 && (first == 0 || first == 1);
    for (int k = 1; counts && k < length; k++)
        counts = cell_at(table, down ? 0 : k, down ? k : 0) == first + k;
    return counts;
}

/* Whether it rises in even steps after its first cell, as the numbers or the coordinates of columns do. */
static bool top_row_is_axis(const Table *table)
{
    bool is_axis = true;
    for (int x = 2; is_axis && x < table->weights.width; x++) {
        const double step = cell_at(table, 2, 0) - cell_at(table, 1, 0);
        is_axis = fabs(cell_at(table, x, 0) - cell_at(table, x - 1, 0) - step) < 0.01 * step;
    }
    return is_axis;
}

static void drop_first_column(DeblurRegion *weights)
{
    weights->x++;
    weights->width--;
}

/* R and pandas give each row a name, and each column but that of the names. */
static DeblurStatus drop_labels(Table *table, DeblurError *error)
{
    DeblurRegion *weights = &table->weights;
    const MatrixLines *lines = table->lines;
    const char *title = lines->title.text ? lines->title.text : "";
    const int titles = count_cells(title, table->dialect.separator, false);
    if (weights->width < 2 || weights->height < 2)
        return DEBLUR_OK;
    const bool is_long = weights->height >= 3, is_numbered = counts_up(table, true);
    const bool lacks_own_title =
        titles == weights->width - 1 && *title && (is_long || strchr("\",;\t", *title));
    if (isnan(cell_at(table, 0, 0)) && top_row_is_axis(table)) {
        drop_first_column(weights);
        weights->y++;
        weights->height--;
    } else if ((cell_at(table, 0, 0) == LABEL && cell_at(table, 0, 1) == LABEL) ||
               (is_numbered && lacks_own_title)) {
        drop_first_column(weights);
    } else if (is_numbered && is_long && (table->has_fractions || titles == weights->width)) {
        return FAIL(error, DEBLUR_ERROR_DATA,
                    "column %d may be row numbers or weights; delete it, or leave its title empty",
                    weights->x + 1);
    } else if (counts_up(table, false) && table->has_fractions &&
               (cell_at(table, 0, 0) == 0 || weights->width >= 3)) {
        return FAIL(error, DEBLUR_ERROR_DATA,
                    "line %d may be column numbers or weights; delete it, or put # before it",
                    lines->rows->number);
    }
    return DEBLUR_OK;
}

static DeblurStatus check_weights(const Table *table, DeblurError *error)
{
    const DeblurRegion weights = table->weights;
    bool may_be_one_column = table->dialect.separator == ',' && weights.width == 2;
    for (int y = 0; y < weights.height; y++) {
        const Line line = table->lines->rows[weights.y + y];
        for (int x = 0; x < weights.width; x++)
            if (!isfinite(cell_at(table, x, y)))
                return FAIL(error, DEBLUR_ERROR_DATA,
                            "line %d, column %d: a number is missing; the rows must be equally long",
                            line.number, weights.x + x + 1);
        may_be_one_column &= cell_at(table, 0, y) == 0 && !strpbrk(line.text, ". \"");
    }
    if (may_be_one_column)
        return FAIL(
            error, DEBLUR_ERROR_DATA,
            "line %d: \"%.40s\" may be one number or two; use a decimal point, or a space after the comma",
            table->lines->rows->number, table->lines->rows->text);
    if (table->grouped_line && table->has_hundreds && !table->has_fractions)
        return FAIL(error, DEBLUR_ERROR_DATA,
                    "line %d may hold decimal marks or thousands marks; save the numbers without grouping",
                    table->grouped_line);
    return kernel_check_size(weights.width, weights.height, LARGEST_PADDED_SIDE, error);
}

/* Empty columns at the sides are a spreadsheet's padding, unless they would make the kernel square. */
static DeblurStatus make_kernel(const Table *table, int margin_left, Buffer *remark, DeblurKernel **kernel,
                                DeblurError *error)
{
    const DeblurRegion weights = table->weights;
    const int margins = margin_left + table->columns - weights.x - weights.width;
    const bool are_zeros = remark && margins > 0 && weights.width + margins == weights.height;
    if (are_zeros)
        buffer_append_text(remark, "the empty columns make the kernel square, so they are read as zeros");
    else if (remark && margins > 0 && weights.width != weights.height)
        buffer_printf(remark, "the empty columns are passed over, which leaves %d x %d weights",
                      weights.width, weights.height);
    TRY(kernel_allocate_padded(are_zeros ? weights.height : weights.width, weights.height, kernel, error));
    for (int y = 0; y < weights.height; y++)
        for (int x = 0; x < weights.width; x++)
            (*kernel)->weights[at(x + (are_zeros ? margin_left : 0), y, (*kernel)->width)] =
                cell_at(table, x, y);
    return DEBLUR_OK;
}

static DeblurStatus read_matrix(const MatrixLines *lines, Table *table, Buffer *remark, DeblurKernel **kernel,
                                DeblurError *error)
{
    TRY(read_in_any_dialect(lines, table, error));
    DeblurRegion filled = {0};
    for (int y = 0; y < lines->count; y++)
        for (int x = 0; x < table->columns; x++)
            if (!isnan(cell_at(table, x, y)))
                filled = region_unite(filled, (DeblurRegion){x, y, 1, 1});
    table->weights = filled;
    TRY(drop_labels(table, error));
    TRY(check_weights(table, error));
    return make_kernel(table, filled.x, remark, kernel, error);
}

DeblurStatus matrix_text_parse(const unsigned char *bytes, size_t size, Buffer *remark, DeblurKernel **kernel,
                               DeblurError *error)
{
    *kernel = NULL;
    Buffer text = {0};
    MatrixLines lines = {0};
    Table table = {0};
    DeblurStatus status = text_decode(bytes, size, &text, error);
    if (!status)
        status = find_matrix_lines((char *)text.bytes, &lines, error);
    if (!status)
        status = read_matrix(&lines, &table, remark, kernel, error);
    buffer_free(&table.cells);
    free(lines.rows);
    buffer_free(&text);
    return status;
}

void matrix_text_append(Buffer *text, const DeblurKernel *kernel)
{
    for (size_t k = 0; k < kernel_taps(kernel); k++)
        buffer_printf(text, "%.12g%c", kernel->weights[k], (k + 1) % (size_t)kernel->width ? ',' : '\n');
}
