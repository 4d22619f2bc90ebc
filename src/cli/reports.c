#include "cli/reports.h"

#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "core/file.h"
#include "report/page.h"
#include "report/plot.h"
#include "report/table.h"

/* The columns that tell whose row it is: the table's output, and the log's picture. */
enum { NOT_A_TABLE = -1, TABLE_KEY = 1, LOG_KEY = 5 };

static void write_single_log(Buffer *out, const Report *report)
{
    log_csv(out, report, false);
}

static void write_named_log(Buffer *out, const Report *report)
{
    log_csv(out, report, true);
}

/* Just past the next `mark` or line end that is not in quotes. */
static const char *skip_past(const char *text, char mark)
{
    for (bool quoted = false; *text; text++) {
        quoted ^= *text == '"';
        if (!quoted && (*text == mark || *text == '\n'))
            return text + 1;
    }
    return text;
}

static const char *cell_of(const char *row, int column, size_t *length)
{
    while (column-- > 0)
        row = skip_past(row, ',');
    *length = (size_t)(skip_past(row, ',') - row);
    return row;
}

static bool has_row_like(const char *rows, const char *row, int key)
{
    size_t length, other_length;
    const char *cell = cell_of(row, key, &length);
    for (; *rows; rows = skip_past(rows, '\n')) {
        const char *other = cell_of(rows, key, &other_length);
        if (length == other_length && memcmp(cell, other, length) == 0)
            return true;
    }
    return false;
}

/* How many columns `table` has added at the end of the old one's; negative if they are other columns. */
static int count_new_columns(const char *old, const char *table)
{
    const size_t length = strcspn(old, "\n");
    int added = 0;
    if (strncmp(old, table, length) != 0 || !length || !strchr(",\n", table[length]))
        return -1;
    for (table += length; *table && *table != '\n'; table++)
        added += *table == ',';
    return added;
}

/* The rows that are there stay, but for those that this shard writes anew. */
static DeblurStatus merge_table(const char *path, const Buffer *table, int key, DeblurError *error)
{
    const char *rows = skip_past(buffer_text(table), '\n');
    const size_t header = (size_t)(rows - buffer_text(table));
    Buffer old = {0}, merged = {.failed = table->failed};
    int lock;
    TRY(file_lock(path, &lock, error));
    DeblurStatus status = file_read(path, &old, error);
    buffer_append(&merged, table->bytes, header);
    const int added = count_new_columns(buffer_text(&old), buffer_text(table));
    for (const char *row = skip_past(buffer_text(&old), '\n'), *next; added >= 0 && *row; row = next) {
        next = skip_past(row, '\n');
        if (has_row_like(rows, row, key))
            continue;
        buffer_append(&merged, row, (size_t)(next - row) - (next[-1] == '\n'));
        for (int k = 0; k <= added; k++)
            buffer_append_text(&merged, k < added ? "," : "\n");
    }
    buffer_append_text(&merged, rows);
    if (!status)
        status = file_write(path, &merged, error);
    close(lock);
    buffer_free(&old);
    buffer_free(&merged);
    return status;
}

static bool is_shared(const Arguments *arguments, const char *path)
{
    struct stat about;
    return arguments->share_reports && arguments->shards > 1 && path_descriptor(path) < 0 &&
           (stat(path, &about) != 0 || S_ISREG(about.st_mode));
}

/* Shards cannot share a page or a plot, so each puts its number in the name. */
static DeblurStatus write_report(const Arguments *arguments, const char *path,
                                 void (*write)(Buffer *, const Report *), int key, const Report *report,
                                 DeblurError *error)
{
    if (!path)
        return DEBLUR_OK;
    Buffer contents = {0}, numbered = {0};
    write(&contents, report);
    buffer_printf(&numbered, "%.*s-%d%s", (int)(path_ending(path) - path), path, arguments->shard,
                  path_ending(path));
    contents.failed |= numbered.failed;
    const DeblurStatus status = !is_shared(arguments, path) ? file_write(path, &contents, error)
                                : key == NOT_A_TABLE ? file_write(buffer_text(&numbered), &contents, error)
                                                     : merge_table(path, &contents, key, error);
    buffer_free(&contents);
    buffer_free(&numbered);
    return status;
}

DeblurStatus write_reports(const Arguments *arguments, Entry *entries, int count, DeblurError *error)
{
    const Report report = {entries,
                           count,
                           arguments->command != RESTORE,
                           buffer_text(&arguments->command_line),
                           .is_batch = arguments->folder || arguments->manifest,
                           .is_for_reader = true};
    const bool many_runs = arguments->command == COMPARE || report.is_batch;
    TRY(write_report(arguments, arguments->csv, table_csv, TABLE_KEY, &report, error));
    TRY(write_report(arguments, arguments->log, many_runs ? write_named_log : write_single_log, LOG_KEY,
                     &report, error));
    TRY(write_report(arguments, arguments->plot, plot_file, NOT_A_TABLE, &report, error));
    return write_report(arguments, arguments->report, page_html, NOT_A_TABLE, &report, error);
}
