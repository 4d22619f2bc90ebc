#include "report/table.h"

#include <stdlib.h>
#include <string.h>

#include "core/memory.h"
#include "core/number.h"
#include "core/numeric.h"
#include "report/escape.h"

enum { TEXT = -1 };
enum { OUTCOME = sizeof(Entry) }; /* in place of an offset: it is no field */
enum { IN_EXPERIMENT = 1, IN_RESTORATION = 2, IN_BOTH = 3, ON_PHONE = 4 };

typedef struct Column {
    const char *name, *title;
    size_t offset;
    int decimals, tables; /* the second also says whether a narrow page shows it */
} Column;

/* Scripts rely on these names and their order: a new column goes last. */
static const Column columns[] = {
    {"picture", "picture", offsetof(Entry, picture), TEXT, IN_BOTH | ON_PHONE},
    {"output", "output", offsetof(Entry, output), TEXT, IN_RESTORATION},
    {"status", "status", offsetof(Entry, status), TEXT, IN_RESTORATION},
    {"blurs", "blurs", offsetof(Entry, blurs), TEXT, IN_BOTH | ON_PHONE},
    {"solver", "solver", offsetof(Entry, solver), TEXT, IN_BOTH},
    {"noise", "noise", offsetof(Entry, noise), 2, IN_RESTORATION},
    {"blurred_psnr_db", "blurred dB", offsetof(Entry, blurred_psnr), 2, IN_BOTH | ON_PHONE},
    {"psnr_db", "restored dB", offsetof(Entry, psnr), 2, IN_BOTH | ON_PHONE},
    {"ssim", "SSIM", offsetof(Entry, ssim), 4, IN_BOTH},
    {"iterations", "iterations", offsetof(Entry, iterations), 0, IN_BOTH},
    {"iterations_to_target", "to target", offsetof(Entry, iterations_to_target), 0, IN_EXPERIMENT},
    {"seconds", "seconds", offsetof(Entry, seconds), 2, IN_BOTH},
    {"message", "message", offsetof(Entry, message), TEXT, IN_RESTORATION},
    {"iterations_to_exact", "exact at", offsetof(Entry, iterations_to_exact), 0, IN_EXPERIMENT | ON_PHONE},
    {"outcome", "outcome", OUTCOME, TEXT, IN_RESTORATION | ON_PHONE},
    {"expected_gain_db", "expected gain dB", offsetof(Entry, expected_gain), 1, IN_RESTORATION},
};

static bool belongs(const Column *column, const Report *report)
{
    return column->tables & (report->simulated ? IN_EXPERIMENT : IN_RESTORATION);
}

static const char *text_of(const Entry *entry, const Column *column)
{
    return column->offset == OUTCOME ? outcome_name(entry_outcome(entry))
                                     : buffer_text((const Buffer *)((const char *)entry + column->offset));
}

static double number_of(const Entry *entry, const Column *column)
{
    return *(const double *)((const char *)entry + column->offset);
}

static void append_number(Buffer *out, const char *format, int digits, double value)
{
    if (!isnan(value))
        buffer_printf(out, *format == 'f' ? "%.*f" : "%.*g", digits, value);
}

void table_csv(Buffer *out, const Report *report)
{
    for (int row = -1; row < report->count; row++) {
        for (const Column *column = columns; column < columns + LENGTH(columns); column++) {
            if (!belongs(column, report))
                continue;
            buffer_append_text(out, column == columns ? "" : ",");
            if (row < 0)
                buffer_append_text(out, column->name);
            else if (column->decimals == TEXT)
                append_csv_cell(out, text_of(&report->entries[row], column));
            else
                append_number(out, "f", column->decimals ? column->decimals + 2 : 0,
                              number_of(&report->entries[row], column));
        }
        buffer_append_text(out, "\n");
    }
}

void table_fill_entry(Entry *entry, const char *name, const char *cell)
{
    for (const Column *column = columns; column < columns + LENGTH(columns); column++) {
        if (strcmp(column->name, name) != 0)
            continue;
        void *field = (char *)entry + column->offset;
        if (column->offset == OUTCOME) {
            entry->is_doubtful = strcmp(cell, outcome_name(DOUBTFUL)) == 0;
        } else if (column->decimals == TEXT) {
            buffer_truncate(field, 0);
            buffer_append_text(field, cell);
        } else if (!number_parse(cell, '.', field)) {
            *(double *)field = NAN;
        }
    }
}

void log_csv(Buffer *out, const Report *report, bool named)
{
    buffer_printf(out, "iteration,psnr_db,cauchy_error,figure_error,seconds%s\n",
                  named ? ",picture,blurs,solver" : "");
    for (const Entry *entry = report->entries; entry < report->entries + report->count; entry++) {
        int count;
        const DeblurIteration *trace = entry_trace(entry, &count);
        for (int k = 0; k < count; k++) {
            buffer_printf(out, "%d,", trace[k].index);
            append_number(out, "f", 4, trace[k].psnr);
            buffer_printf(out, ",%.7g,", trace[k].cauchy_error);
            append_number(out, "g", 7, trace[k].figure_error);
            buffer_printf(out, ",%.6f", trace[k].seconds);
            const Buffer *const names[] = {&entry->picture, &entry->blurs, &entry->solver};
            for (int n = 0; named && n < LENGTH(names); n++) {
                buffer_append_text(out, ",");
                append_csv_cell(out, buffer_text(names[n]));
            }
            buffer_append_text(out, "\n");
        }
    }
}

/* The experiment runs the same list on every picture, and each item of the list gets a mean. */
static int count_means(const Report *report)
{
    const int runs = report->count ? report_scene_size(report, 0) : 0;
    return report->simulated && runs < report->count ? runs : 0;
}

/* Row -1 has the titles, and the means follow the entries. */
static void append_cell(Buffer *out, const Report *report, int row, const Column *column)
{
    const int means = count_means(report), first = row < report->count ? row : row - report->count;
    if (row < 0) {
        buffer_append_text(out, column->title);
    } else if (column->decimals == TEXT) {
        append_printable(out, row >= report->count && column == columns
                                  ? "mean"
                                  : text_of(&report->entries[first], column));
    } else {
        double sum = 0, terms = 0;
        for (int k = first; k < report->count; k += row < report->count ? report->count : means, terms++)
            sum += number_of(&report->entries[k], column);
        append_number(out, "f", column->decimals, sum / terms);
    }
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

/* The picture of a comparison that has only one, and the status, which the outcome tells better. */
static bool tells_nothing(const Report *report, const Column *column)
{
    return report->is_for_reader && (column->offset == offsetof(Entry, status) ||
                                     (column == columns && report->simulated && !count_means(report)));
}

/* 0 for a column with nothing to show. */
static int measure_column(const Report *report, const Column *column, Buffer *cell)
{
    int width = 0;
    if (tells_nothing(report, column))
        return 0;
    for (int row = 0; belongs(column, report) && row < report->count + count_means(report); row++) {
        buffer_truncate(cell, 0);
        append_cell(cell, report, row, column);
        width = max_int(width, count_characters(buffer_text(cell)));
    }
    return width ? max_int(width, count_characters(column->title)) : 0;
}

typedef void CellWriter(Buffer *out, const char *text, int row, const Column *column, int width);

static void write_rows(Buffer *out, const Report *report, const int *order, int rows, const char *before,
                       CellWriter *write, const char *after)
{
    Buffer cell = {0};
    int widths[LENGTH(columns)];
    for (int k = 0; k < LENGTH(columns); k++)
        widths[k] = measure_column(report, &columns[k], &cell);
    for (int place = -1; place < rows; place++) {
        const int row = order && place >= 0 ? order[place] : place;
        buffer_append_text(out, before);
        for (int k = 0; k < LENGTH(columns); k++) {
            if (!widths[k])
                continue;
            buffer_truncate(&cell, 0);
            append_cell(&cell, report, row, &columns[k]);
            write(out, cell.size || columns[k].decimals == TEXT ? buffer_text(&cell) : "-", row, &columns[k],
                  widths[k]);
        }
        buffer_append_text(out, after);
    }
    out->failed = out->failed || cell.failed;
    buffer_free(&cell);
}

static void write_text_cell(Buffer *out, const char *text, int row, const Column *column, int width)
{
    (void)row;
    const int padding = width - count_characters(text), left = column->decimals == TEXT ? 0 : padding;
    const bool starts_line = !out->size || out->bytes[out->size - 1] == '\n';
    buffer_printf(out, "%*s%s%*s", left + (starts_line ? 0 : 2), "", text, padding - left, "");
}

static void write_html_cell(Buffer *out, const char *text, int row, const Column *column, int width)
{
    (void)width;
    const char *element = row < 0 ? "th" : "td";
    buffer_printf(out, "<%s class=\"%s%s\">", element, column->decimals == TEXT ? column->name : "number",
                  column->tables & ON_PHONE ? "" : " minor");
    append_markup(out, text);
    buffer_printf(out, "</%s>", element);
}

void table_text(Buffer *out, const Report *report)
{
    write_rows(out, report, NULL, report->count + count_means(report), "", write_text_cell, "\n");
}

/* Both are runs, or both are means. */
static bool row_comes_before(const Report *report, int a, int b)
{
    if (!report->simulated)
        return entry_outcome(&report->entries[a]) < entry_outcome(&report->entries[b]);
    const int step = a < report->count ? report->count : report_scene_size(report, 0);
    return runs_beat(&report->entries[a % report->count], &report->entries[b % report->count],
                     report->count / step, step);
}

/* Writes `count` rows from `first` on. The experiment's are ranked, and a batch's doubtful ones come first.
 */
static void write_html_table(Buffer *out, const Report *report, int first, int count)
{
    int *order = allocate((size_t)count, sizeof *order);
    for (int k = 0; order && k < count; k++) {
        int place = k;
        for (; place > 0 && row_comes_before(report, first + k, order[place - 1]); place--)
            order[place] = order[place - 1];
        order[place] = first + k;
    }
    out->failed |= !order;
    buffer_append_text(out, "<table>\n");
    write_rows(out, report, order, count, "<tr>", write_html_cell, "</tr>\n");
    buffer_append_text(out, "</table>\n");
    free(order);
}

void table_html(Buffer *out, const Report *report)
{
    const int means = count_means(report);
    if (!means) {
        write_html_table(out, report, 0, report->count);
        return;
    }
    write_html_table(out, report, report->count, means);
    buffer_append_text(out, "<details><summary>Each picture</summary>\n");
    for (int first = 0; first < report->count; first += means)
        write_html_table(out, report, first, means);
    buffer_append_text(out, "</details>\n");
}
