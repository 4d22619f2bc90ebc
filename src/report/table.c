#include "report/table.h"

#include <stdlib.h>
#include <string.h>

#include "core/memory.h"
#include "core/numeric.h"
#include "report/columns.h"
#include "report/escape.h"
#include "report/groups.h"

typedef struct Table {
    const Report *report;
    int place;          /* IN_TEXT or IN_PAGE */
    const Entry **rows; /* the runs, and then their means */
    int count;
    Groups groups;
    int widths[COLUMN_COUNT]; /* 0 for a column that is left out */
    Buffer cell;
} Table;

/* Without an entry, the title. */
static const char *cell_of(Table *table, const Column *column, const Entry *entry)
{
    buffer_truncate(&table->cell, 0);
    if (!entry)
        buffer_append_text(&table->cell, column->title);
    else if (column->decimals == TEXT)
        append_printable(&table->cell, column_text(column, entry));
    else if (!isnan(entry_number(entry, column->offset)))
        buffer_printf(&table->cell, "%.*f", column->decimals, entry_number(entry, column->offset));
    return buffer_text(&table->cell);
}

static int count_characters(const char *text)
{
    int count = 0;
    for (; *text; text++) {
        const unsigned char byte = (unsigned char)*text;
        const bool wide = (byte >= 0xe3 && byte <= 0xed) || byte == 0xf0; /* East Asian scripts and emoji */
        count += ((byte & 0xc0) != 0x80) + wide;
    }
    return count;
}

static bool would_only_repeat(const Table *table, const Column *column)
{
    const Report *report = table->report;
    const bool is_told_once =
        (column->places & A_CONDITION) || (column->offset == offsetof(Entry, picture) && report->simulated);
    if (!(column->places & IF_VARYING) && !(is_told_once && report->is_for_reader))
        return false;
    for (int k = 1; k < report->count; k++)
        if (strcmp(column_text(column, table->rows[k]), column_text(column, table->rows[0])) != 0)
            return false;
    return true;
}

static int measure_column(Table *table, const Column *column)
{
    if (!column_belongs(column, table->report, table->place) || would_only_repeat(table, column))
        return 0;
    int width = 0;
    for (int k = 0; k < table->count; k++)
        width = max_int(width, count_characters(cell_of(table, column, table->rows[k])));
    return width ? max_int(width, count_characters(column->title)) : 0;
}

/* Returns false without memory. Free `table` even then. */
static bool table_init(Table *table, const Report *report, int place)
{
    *table = (Table){report, place, allocate(2 * (size_t)report->count + 1, sizeof(Entry *))};
    if (!table->rows || (report->simulated && !groups_find(&table->groups, report->entries, report->count)))
        return false;
    for (int k = 0; k < report->count; k++)
        table->rows[table->count++] = &report->entries[k];
    for (int k = 0; table->groups.count < report->count && k < table->groups.count; k++)
        table->rows[table->count++] = &table->groups.items[k].mean;
    for (int k = 0; k < COLUMN_COUNT; k++)
        table->widths[k] = measure_column(table, &columns[k]);
    return true;
}

static void table_free(Table *table, Buffer *out)
{
    out->failed |= table->cell.failed;
    buffer_free(&table->cell);
    groups_free(&table->groups);
    free(table->rows);
}

static const char *shown_cell(Table *table, const Column *column, const Entry *entry)
{
    const char *text = cell_of(table, column, entry);
    return *text || column->decimals == TEXT ? text : "-";
}

static void write_text_row(Buffer *out, Table *table, const Entry *entry)
{
    for (int k = 0, gap = 0; k < COLUMN_COUNT; k++) {
        if (!table->widths[k])
            continue;
        const char *text = shown_cell(table, &columns[k], entry);
        const int padding = table->widths[k] - count_characters(text);
        const int left = columns[k].decimals == TEXT ? 0 : padding;
        buffer_printf(out, "%*s%s%*s", gap + left, "", text, padding - left, "");
        gap = 2;
    }
    buffer_append_text(out, "\n");
}

void table_text(Buffer *out, const Report *report)
{
    Table table;
    out->failed |= !table_init(&table, report, IN_TEXT);
    write_text_row(out, &table, NULL);
    for (int k = 0; k < table.count; k++)
        write_text_row(out, &table, table.rows[k]);
    table_free(&table, out);
}

static void write_html_row(Buffer *out, Table *table, const Entry *entry)
{
    const char *element = entry ? "td" : "th";
    buffer_append_text(out, "<tr>");
    for (const Column *column = columns; column < columns + COLUMN_COUNT; column++) {
        if (!table->widths[column - columns])
            continue;
        buffer_printf(out, "<%s class=\"%s%s\">", element, column->decimals == TEXT ? column->name : "number",
                      column->places & ON_PHONE ? "" : " minor");
        append_markup(out, shown_cell(table, column, entry));
        buffer_printf(out, "</%s>", element);
    }
    buffer_append_text(out, "</tr>\n");
}

/* The experiment's runs are ranked, and a batch's doubtful ones come first. */
static bool comes_before(const Table *table, const Entry *a, const Entry *b)
{
    return table->report->simulated ? run_beats(a, b) : entry_outcome(a) < entry_outcome(b);
}

/* Sorts these rows, and writes them. */
static void write_html_table(Buffer *out, Table *table, const Entry **rows, int count)
{
    for (int k = 1; k < count; k++)
        for (int place = k; place > 0 && comes_before(table, rows[place], rows[place - 1]); place--) {
            const Entry *better = rows[place];
            rows[place] = rows[place - 1];
            rows[place - 1] = better;
        }
    buffer_append_text(out, "<table>\n");
    write_html_row(out, table, NULL);
    for (int k = 0; k < count; k++)
        write_html_row(out, table, rows[k]);
    buffer_append_text(out, "</table>\n");
}

void table_html(Buffer *out, const Report *report)
{
    Table table;
    if (!table_init(&table, report, IN_PAGE)) {
        out->failed = true;
    } else if (table.count == report->count) {
        write_html_table(out, &table, table.rows, table.count);
    } else {
        write_html_table(out, &table, table.rows + report->count, table.count - report->count);
        buffer_append_text(out, "<details><summary>Each run</summary>\n");
        for (int first = 0; first < report->count; first += report_scene_size(report, first))
            write_html_table(out, &table, table.rows + first, report_scene_size(report, first));
        buffer_append_text(out, "</details>\n");
    }
    table_free(&table, out);
}
