#include "cli/earlier_rows.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "cli/csv_table.h"
#include "cli/files.h"
#include "core/file.h"
#include "core/memory.h"
#include "core/number.h"
#include "core/text.h"
#include "report/columns.h"
#include "report/escape.h"

typedef struct KeyedRow {
    const char *first, *second;
    const CsvRow *row;
} KeyedRow;

/* A table, with its rows in the order of their keys. Start from zeros. */
typedef struct Index {
    CsvTable table;
    int first_column, second_column;
    KeyedRow *sorted;
    size_t count; /* 0 if it has no such columns */
} Index;

static int compare_keys(const void *left, const void *right)
{
    const KeyedRow *a = left, *b = right;
    const int order = strcmp(a->first, b->first);
    return order ? order : strcmp(a->second, b->second);
}

static KeyedRow key_of(const Index *index, const CsvRow *row)
{
    return (KeyedRow){unguarded_cell(csv_cell(row, index->first_column)),
                      unguarded_cell(csv_cell(row, index->second_column)), row};
}

/* A spreadsheet may have saved it with another separator. */
static DeblurStatus index_text(Index *index, const char *text, RowKey key, DeblurError *error)
{
    const char *separator = strpbrk(text, ",;\t");
    TRY(csv_table_parse(&index->table, text, separator ? *separator : (char)',', false, error));
    index->first_column = csv_column(&index->table, key.first);
    index->second_column = key.second ? csv_column(&index->table, key.second) : -1;
    if (index->first_column < 0)
        return DEBLUR_OK;
    index->sorted = allocate((size_t)index->table.count, sizeof *index->sorted);
    if (!index->sorted)
        return FAIL_MEMORY(error);
    for (int k = 1; k < index->table.count; k++)
        index->sorted[index->count++] = key_of(index, &index->table.rows[k]);
    qsort(index->sorted, index->count, sizeof *index->sorted, compare_keys);
    return DEBLUR_OK;
}

static DeblurStatus index_file(Index *index, const char *path, RowKey key, DeblurError *error)
{
    if (!path || !is_regular_file(path))
        return DEBLUR_OK;
    Buffer contents = {0}, text = {0};
    TRY(file_read(path, &contents, error));
    const bool is_text = !text_decode(contents.bytes, contents.size, &text, NULL);
    const DeblurStatus status = text.failed            ? FAIL_MEMORY(error)
                                : is_text && text.size ? index_text(index, buffer_text(&text), key, error)
                                                       : DEBLUR_OK;
    buffer_free(&contents);
    buffer_free(&text);
    return status;
}

static void index_free(Index *index)
{
    csv_table_free(&index->table);
    free(index->sorted);
}

/* Any of the rows with that key, or NULL. */
static const CsvRow *find_row(const Index *index, KeyedRow key)
{
    const KeyedRow *found =
        index->count ? bsearch(&key, index->sorted, index->count, sizeof key, compare_keys) : NULL;
    return found ? found->row : NULL;
}

static const char *cell_under(const Index *index, const CsvRow *row, const char *title)
{
    return csv_cell(row, csv_column(&index->table, title));
}

static bool is_skipped(const Index *index, const CsvRow *row)
{
    return strcmp(cell_under(index, row, "status"), outcome_name(SKIPPED)) == 0;
}

static void append_row(Buffer *out, const Names *titles, const Index *index, const CsvRow *row)
{
    for (int k = 0; k < titles->count; k++) {
        append_csv_quoted(out, row ? cell_under(index, row, titles->items[k]) : titles->items[k]);
        buffer_append_text(out, k + 1 < titles->count ? "," : "\n");
    }
}

/* Columns that only the old table has, such as a user's own, follow the others. */
static DeblurStatus merge(const Index *old, const Index *new, Buffer *out, DeblurError *error)
{
    Names titles = {0};
    DeblurStatus status = DEBLUR_OK;
    for (int side = 0; side <= (old->count > 0); side++) {
        const Names *own = &(side ? old : new)->table.rows->cells;
        for (int k = 0; !status && k < own->count; k++)
            status =
                names_hold(&titles, own->items[k]) ? DEBLUR_OK : names_add(&titles, own->items[k], error);
    }
    append_row(out, &titles, new, NULL);
    for (size_t k = 1; k <= old->count; k++) {
        const CsvRow *newer = find_row(new, key_of(old, &old->table.rows[k]));
        if (!newer || is_skipped(new, newer))
            append_row(out, &titles, old, &old->table.rows[k]);
    }
    for (size_t k = 1; k <= new->count; k++) {
        const CsvRow *row = &new->table.rows[k];
        if (!is_skipped(new, row) || !find_row(old, key_of(new, row)))
            append_row(out, &titles, new, row);
    }
    names_free(&titles);
    return status;
}

DeblurStatus merge_into_file(const char *path, const Buffer *table, RowKey key, DeblurError *error)
{
    int lock;
    TRY(table->failed ? FAIL_MEMORY(error) : file_lock(path, &lock, error));
    Index old = {0}, new = {0};
    Buffer merged = {0};
    DeblurStatus status = index_file(&old, path, key, error);
    if (!status && old.count)
        status = index_text(&new, buffer_text(table), key, error);
    if (!status && old.count)
        status = merge(&old, &new, &merged, error);
    if (!status)
        status = file_write(path, old.count ? &merged : table, error);
    close(lock);
    index_free(&old);
    index_free(&new);
    buffer_free(&merged);
    return status;
}

static double number_under(const Index *index, const CsvRow *row, const char *title)
{
    double value;
    return number_parse(cell_under(index, row, title), '.', &value) ? value : NAN;
}

/* A run's iterations follow each other in the log, from 0. */
static void recall_trace(Entry *entry, const Index *log)
{
    const KeyedRow key = {buffer_text(&entry->picture), ""};
    const CsvRow *row = find_row(log, key), *const first = log->table.rows + 1;
    if (!row)
        return;
    while (row > first && number_under(log, row, "iteration") > 0)
        row--;
    for (int index = 0; row < first + log->count && number_under(log, row, "iteration") == index;
         row++, index++) {
        const TracePoint iteration = {index,
                                      number_under(log, row, "psnr_db"),
                                      .ssim = NAN,
                                      number_under(log, row, "cauchy_error"),
                                      number_under(log, row, "figure_error"),
                                      .residual = NAN,
                                      number_under(log, row, "seconds")};
        buffer_append(&entry->trace, &iteration, sizeof iteration);
    }
}

static void recall_figures(Entry *entry, const Index *table)
{
    const CsvRow *row = find_row(table, (KeyedRow){buffer_text(&entry->output), ""});
    for (int column = 0; row && column < row->cells.count; column++)
        entry_fill_cell(entry, csv_cell(table->table.rows, column), unguarded_cell(csv_cell(row, column)));
}

DeblurStatus recall_entries(Entry *entries, int count, const char *table_path, const char *log_path,
                            DeblurError *error)
{
    Index table = {0}, log = {0};
    DeblurStatus status = index_file(&table, table_path, (RowKey){"output"}, error);
    if (!status)
        status = index_file(&log, log_path, (RowKey){"picture"}, error);
    for (Entry *entry = entries; !status && entry < entries + count; entry++)
        if (entry_outcome(entry) == SKIPPED) {
            if (log.count)
                recall_trace(entry, &log);
            recall_figures(entry, &table);
        }
    index_free(&table);
    index_free(&log);
    return status;
}
