#include "report/paper_table.h"

#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "core/file.h"
#include "core/memory.h"
#include "core/numeric.h"
#include "report/escape.h"
#include "report/groups.h"

typedef struct Scoring {
    const char *words;
    size_t offset;
    int decimals;
    int sign; /* of better */
} Scoring;

static const Scoring scorings[] = {
    [SCORE_PSNR] = {"PSNR in dB of the result as it would be saved", offsetof(Entry, psnr), 2, 1},
    [SCORE_SSIM] = {"SSIM of the result as it would be saved", offsetof(Entry, ssim), 4, 1},
    [SCORE_ITERATIONS] = {"Iterations", offsetof(Entry, iterations), 0, -1},
    [SCORE_TO_TARGET] = {"Iterations to the target PSNR", offsetof(Entry, iterations_to_target), 0, -1},
    [SCORE_SECONDS] = {"Seconds", offsetof(Entry, seconds), 3, -1},
};

typedef struct Cell {
    double mean, deviation; /* NaN where there is none */
    bool is_best;
} Cell;

typedef struct PaperTable {
    Groups groups;
    int rows, columns, decimals;
    const char **row_names, **column_names; /* NULL for one with no finished run */
    Cell *cells;
    Buffer caption;
} PaperTable;

/* Cells that print alike are equally good. */
static void mark_best(const PaperTable *table, Cell *row, int sign)
{
    const double scale = sign * pow(10, table->decimals);
    double best = -INFINITY;
    for (int k = 0; k < table->columns; k++)
        best = fmax(best, rint(scale * row[k].mean));
    for (int k = 0; k < table->columns; k++)
        row[k].is_best = table->columns > 1 && rint(scale * row[k].mean) == best;
}

static void write_caption(PaperTable *table, const Report *report, const Scoring *scoring)
{
    bool is_one_length = report->count > 0 && scoring->offset != offsetof(Entry, iterations);
    for (int k = 0; k < report->count; k++)
        is_one_length &= report->entries[k].iterations == report->entries->iterations;
    buffer_append_text(&table->caption, scoring->words);
    if (is_one_length)
        buffer_printf(&table->caption, ", in runs of %.0f iterations", report->entries->iterations);
    buffer_append_text(&table->caption, ".");
    append_averaging(&table->caption, &table->groups);
    buffer_append_text(&table->caption, table->groups.seeds > 1 ? " The deviation is over the seeds. " : " ");
    append_conditions(&table->caption, report->entries, report->count);
}

static bool table_init(PaperTable *table, const Report *report, const Scoring *scoring)
{
    if (!groups_find(&table->groups, report->entries, report->count))
        return false;
    for (int k = 0; k < report->count; k++) {
        table->rows = max_int(table->rows, report->entries[k].setup + 1);
        table->columns = max_int(table->columns, report->entries[k].variant + 1);
    }
    const size_t cells = (size_t)at(0, table->rows, table->columns);
    table->decimals = max_int(scoring->decimals, table->groups.count < report->count);
    table->row_names = allocate((size_t)table->rows + 1, sizeof(char *));
    table->column_names = allocate((size_t)table->columns + 1, sizeof(char *));
    table->cells = allocate(cells + 1, sizeof(Cell));
    if (!table->row_names || !table->column_names || !table->cells)
        return false;
    for (size_t k = 0; k < cells; k++)
        table->cells[k] = (Cell){NAN, NAN};
    for (const Group *group = table->groups.items; group < table->groups.items + table->groups.count;
         group++) {
        const Entry *mean = &group->mean;
        table->row_names[mean->setup] = buffer_text(&mean->setup_name);
        table->column_names[mean->variant] = buffer_text(&mean->variant_name);
        table->cells[at(mean->variant, mean->setup, table->columns)] =
            (Cell){entry_number(mean, scoring->offset), group_deviation(group, scoring->offset)};
    }
    for (int row = 0; row < table->rows; row++)
        mark_best(table, table->cells + at(0, row, table->columns), scoring->sign);
    write_caption(table, report, scoring);
    return !table->caption.failed;
}

static const char *name_or_empty(const char *name)
{
    return name ? name : "";
}

/* How a language of markup writes the parts of a row. */
typedef struct Markup {
    void (*append_text)(Buffer *out, const char *text);
    const char *start, *between, *end;
    const char *bold, *end_of_bold, *plus_minus, *nothing;
} Markup;

static void write_cell(Buffer *out, const Markup *markup, Cell cell, int decimals)
{
    buffer_append_text(out, markup->between);
    if (isnan(cell.mean)) {
        buffer_append_text(out, markup->nothing);
        return;
    }
    buffer_printf(out, "%s%.*f%s", cell.is_best ? markup->bold : "", decimals, cell.mean,
                  cell.is_best ? markup->end_of_bold : "");
    if (!isnan(cell.deviation))
        buffer_printf(out, "%s%.*f", markup->plus_minus, decimals, cell.deviation);
}

/* The columns from `first` up to `end`. */
static void write_body(Buffer *out, const PaperTable *table, const Markup *markup, int first, int end)
{
    for (int row = 0; row < table->rows; row++) {
        buffer_append_text(out, markup->start);
        markup->append_text(out, name_or_empty(table->row_names[row]));
        for (int column = first; column < end; column++)
            write_cell(out, markup, table->cells[at(column, row, table->columns)], table->decimals);
        buffer_append_text(out, markup->end);
    }
}

static void write_markdown(Buffer *out, const PaperTable *table)
{
    static const Markup markdown = {append_markdown, "| ", " | ", " |\n", "**", "**", " \u00b1 ", "-"};
    buffer_append_text(out, "| Blurs");
    for (int column = 0; column < table->columns; column++) {
        buffer_append_text(out, " | ");
        append_markdown(out, name_or_empty(table->column_names[column]));
    }
    buffer_append_text(out, " |\n| --- |");
    for (int column = 0; column < table->columns; column++)
        buffer_append_text(out, " ---: |");
    buffer_append_text(out, "\n");
    write_body(out, table, &markdown, 0, table->columns);
    buffer_append_text(out, "\n");
    append_markdown(out, buffer_text(&table->caption));
    buffer_append_text(out, "\n");
}

/* A title breaks at its spaces and after its hyphens, so that the column stays narrow. */
static int first_line_length(const char *title)
{
    const int length = (int)strcspn(title, " -");
    return length + (title[length] == '-');
}

static void write_latex_title(Buffer *out, const char *title)
{
    Buffer line = {0};
    buffer_append_text(out, " & \\begin{tabular}[b]{@{}r@{}}");
    while (*title) {
        const int length = first_line_length(title);
        buffer_truncate(&line, 0);
        buffer_append(&line, title, (size_t)length);
        append_latex(out, buffer_text(&line));
        title += length + (title[length] == ' ');
        buffer_append_text(out, *title ? "\\\\" : "");
    }
    buffer_append_text(out, "\\end{tabular}");
    out->failed |= line.failed;
    buffer_free(&line);
}

/* In characters, with the gap before it. */
static int column_width(const PaperTable *table, int column)
{
    int widest = 3 + table->decimals + (table->groups.seeds > 1 ? 5 + table->decimals : 0);
    for (const char *title = name_or_empty(table->column_names[column]); *title; title++)
        widest = max_int(widest, first_line_length(title));
    return widest + 2;
}

/* The narrowest of LaTeX's usual pages holds lines of 82 characters in the table's size. */
static int end_of_block(const PaperTable *table, int first)
{
    int longest_name = 0;
    for (int row = 0; row < table->rows; row++)
        longest_name = max_int(longest_name, (int)strlen(name_or_empty(table->row_names[row])));
    int room = 82 - longest_name - column_width(table, first), end = first + 1;
    for (; end < table->columns && column_width(table, end) <= room; end++)
        room -= column_width(table, end);
    return end;
}

/* A table that would be too wide goes on in further blocks below. */
static void write_latex(Buffer *out, const PaperTable *table)
{
    static const Markup latex = {append_latex, "", " & ", " \\\\\n", "\\textbf{", "}", " $\\pm$ ", "--"};
    buffer_append_text(
        out, "% For \\input, inside a table environment or not. It needs no package.\n"
             "\\begingroup\\centering\\footnotesize\\setlength{\\tabcolsep}{4pt}\\def\\arraystretch{1.15}\n");
    for (int first = 0, end; first < table->columns; first = end) {
        end = end_of_block(table, first);
        buffer_printf(out, "\\begin{tabular}{l*{%d}{r}}\n\\hline\nBlurs", end - first);
        for (int column = first; column < end; column++)
            write_latex_title(out, name_or_empty(table->column_names[column]));
        buffer_append_text(out, " \\\\\n\\hline\n");
        write_body(out, table, &latex, first, end);
        buffer_append_text(out, "\\hline\n\\end{tabular}\\par\\medskip\n");
    }
    append_latex(out, buffer_text(&table->caption));
    buffer_append_text(out, "\\par\n\\endgroup\n");
}

static void write_csv_number(Buffer *out, double value, int decimals)
{
    buffer_append_text(out, ",");
    if (!isnan(value))
        buffer_printf(out, "%.*f", decimals, value);
}

/* A deviation follows its mean, and the caption is the last column. */
static void write_csv(Buffer *out, const PaperTable *table)
{
    const bool has_deviations = table->groups.seeds > 1;
    Buffer title = {0};
    buffer_append_text(out, "blurs");
    for (int column = 0; column < table->columns; column++)
        for (int part = 0; part <= has_deviations; part++) {
            buffer_truncate(&title, 0);
            buffer_printf(&title, "%s%s", name_or_empty(table->column_names[column]),
                          part ? " deviation" : "");
            buffer_append_text(out, ",");
            append_csv_cell(out, buffer_text(&title));
        }
    buffer_append_text(out, ",caption\n");
    for (int row = 0; row < table->rows; row++) {
        append_csv_cell(out, name_or_empty(table->row_names[row]));
        for (int column = 0; column < table->columns; column++) {
            const Cell cell = table->cells[at(column, row, table->columns)];
            write_csv_number(out, cell.mean, table->decimals);
            if (has_deviations)
                write_csv_number(out, cell.deviation, table->decimals);
        }
        buffer_append_text(out, ",");
        append_csv_cell(out, buffer_text(&table->caption));
        buffer_append_text(out, "\n");
    }
    out->failed |= title.failed;
    buffer_free(&title);
}

typedef void TableWriter(Buffer *out, const PaperTable *table);

/* NULL for an unknown ending. */
static TableWriter *writer_for(const char *path)
{
    const char *ending = path_ending(path);
    if (strcasecmp(ending, ".tex") == 0)
        return write_latex;
    if (strcasecmp(ending, ".md") == 0 || path_is_stream(path))
        return write_markdown;
    return strcasecmp(ending, ".csv") == 0 ? write_csv : NULL;
}

DeblurStatus paper_table_check_path(const char *path, DeblurError *error)
{
    if (writer_for(path))
        return DEBLUR_OK;
    return FAIL(error, DEBLUR_ERROR_ARGUMENT,
                "%s: a table is LaTeX, Markdown or CSV; end the name in .tex, .md or .csv", path);
}

DeblurStatus paper_table_save(const Report *report, Score score, const char *path, DeblurError *error)
{
    TRY(paper_table_check_path(path, error));
    PaperTable table = {0};
    Buffer contents = {0};
    contents.failed = !table_init(&table, report, &scorings[score]);
    if (!contents.failed)
        writer_for(path)(&contents, &table);
    const DeblurStatus status = file_write(path, &contents, error);
    buffer_free(&contents);
    buffer_free(&table.caption);
    groups_free(&table.groups);
    free(table.row_names);
    free(table.column_names);
    free(table.cells);
    return status;
}
