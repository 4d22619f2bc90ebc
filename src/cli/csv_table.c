#include "cli/csv_table.h"

#include <stdlib.h>
#include <string.h>

#include "core/memory.h"

#ifdef HAVE_CSV
#include <csv.h>

typedef struct Reader {
    CsvTable *table;
    CsvRow row;
    char separator;
    bool is_inside_row, failed;
} Reader;

static void end_cell(void *text, size_t length, void *context)
{
    Reader *reader = context;
    if (length || reader->separator != ' ')
        reader->failed |= names_add(&reader->row.cells, length ? text : "", NULL) != DEBLUR_OK;
}

static void end_row(int mark, void *context)
{
    (void)mark;
    Reader *reader = context;
    CsvTable *table = reader->table;
    Names *cells = &reader->row.cells;
    while (cells->count && !*cells->items[cells->count - 1])
        free(cells->items[--cells->count]);
    const bool is_full = (table->count & (table->count - 1)) == 0; /* the room doubles at each power of two */
    reader->failed |= is_full && !reallocate(&table->rows, 2 * (size_t)table->count + 1, sizeof *table->rows);
    if (cells->count && !reader->failed)
        table->rows[table->count++] = reader->row;
    else
        names_free(cells);
    reader->row = (CsvRow){0};
    reader->is_inside_row = false;
}

static bool is_comment(const char *line)
{
    line += strspn(line, " \t");
    return *line == '#' || *line == '%' || strncmp(line, "// ", 3) == 0;
}

DeblurStatus csv_table_parse(CsvTable *table, const char *text, char separator, bool has_comments,
                             DeblurError *error)
{
    Reader reader = {table, .separator = separator};
    struct csv_parser parser;
    csv_init(&parser, CSV_APPEND_NULL | CSV_REPALL_NL);
    csv_set_delim(&parser, (unsigned char)separator);
    for (int line = 1; *text && !reader.failed; line++) {
        const size_t length = strcspn(text, "\n") + (text[strcspn(text, "\n")] != 0);
        if (reader.is_inside_row || !has_comments || !is_comment(text)) {
            reader.row.line = reader.is_inside_row ? reader.row.line : line;
            reader.is_inside_row = true;
            const size_t parsed = csv_parse(&parser, text, length, end_cell, end_row, &reader);
            reader.failed |= parsed != length;
        }
        text += length;
    }
    csv_fini(&parser, end_cell, end_row, &reader);
    csv_free(&parser);
    names_free(&reader.row.cells);
    return reader.failed ? FAIL_MEMORY(error) : DEBLUR_OK;
}
#else
DeblurStatus csv_table_parse(CsvTable *table, const char *text, char separator, bool has_comments,
                             DeblurError *error)
{
    (void)table;
    (void)text;
    (void)separator;
    (void)has_comments;
    return FAIL(error, DEBLUR_ERROR_DATA,
                "this deblur was built without libcsv, which reads tables; build it with that");
}
#endif

void csv_table_free(CsvTable *table)
{
    for (int k = 0; k < table->count; k++)
        names_free(&table->rows[k].cells);
    free(table->rows);
    *table = (CsvTable){0};
}

const char *csv_cell(const CsvRow *row, int column)
{
    return column >= 0 && column < row->cells.count ? row->cells.items[column] : "";
}

int csv_column(const CsvTable *table, const char *title)
{
    for (int column = 0; table->count && column < table->rows->cells.count; column++)
        if (strcmp(csv_cell(table->rows, column), title) == 0)
            return column;
    return -1;
}
