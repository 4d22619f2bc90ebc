#include "report/csv.h"

#include "core/numeric.h"
#include "report/columns.h"
#include "report/escape.h"

static void append_number(Buffer *out, const char *format, int digits, double value)
{
    if (!isnan(value))
        buffer_printf(out, format, digits, value);
}

/* Without an entry, the titles. */
static void append_row(Buffer *out, const Report *report, const Entry *entry)
{
    for (const Column *column = columns; column < columns + COLUMN_COUNT; column++) {
        if (!column_belongs(column, report, IN_CSV))
            continue;
        buffer_append_text(out, column == columns ? "" : ",");
        if (!entry)
            buffer_append_text(out, column->name);
        else if (column->decimals == TEXT)
            append_csv_cell(out, column_text(column, entry));
        else
            append_number(out, "%.*f", column->decimals ? column->decimals + 2 : 0,
                          entry_number(entry, column->offset));
    }
    buffer_append_text(out, "\n");
}

void table_csv(Buffer *out, const Report *report)
{
    append_row(out, report, NULL);
    for (int k = 0; k < report->count; k++)
        append_row(out, report, &report->entries[k]);
}

static void append_names(Buffer *out, const Entry *entry, bool simulated)
{
    const Buffer *const names[] = {&entry->picture,     &entry->blurs, &entry->solver, &entry->seed,
                                   &entry->added_noise, &entry->prior, &entry->plain,  &entry->parameters};
    const int of_restoration = 3;
    for (int k = 0; k < (simulated ? LENGTH(names) : of_restoration); k++) {
        buffer_append_text(out, ",");
        append_csv_cell(out, buffer_text(names[k]));
    }
}

static bool has_ssim(const Report *report)
{
    for (int k = 0; k < report->count; k++) {
        int count;
        const TracePoint *trace = entry_trace(&report->entries[k], &count);
        if (report->simulated && count && !isnan(trace->ssim))
            return true;
    }
    return false;
}

void log_csv(Buffer *out, const Report *report, bool named)
{
    const bool with_ssim = has_ssim(report);
    buffer_printf(out, "iteration,psnr_db,cauchy_error,figure_error,seconds%s%s%s\n",
                  named ? ",picture,blurs,solver" : "",
                  named && report->simulated ? ",seed,noise,prior,plain,parameters" : "",
                  with_ssim ? ",ssim" : "");
    for (const Entry *entry = report->entries; entry < report->entries + report->count; entry++) {
        int count;
        const TracePoint *trace = entry_trace(entry, &count);
        for (int k = 0; k < count; k++) {
            buffer_printf(out, "%d,", trace[k].index);
            append_number(out, "%.*f", 4, trace[k].psnr);
            buffer_printf(out, ",%.7g,", trace[k].cauchy_error);
            append_number(out, "%.*g", 7, trace[k].figure_error);
            buffer_printf(out, ",%.6f", trace[k].seconds);
            if (named)
                append_names(out, entry, report->simulated);
            if (with_ssim)
                buffer_printf(out, ",%.6f", trace[k].ssim);
            buffer_append_text(out, "\n");
        }
    }
}
