#include "cli/reports.h"

#include <unistd.h>

#include "cli/earlier_rows.h"
#include "cli/files.h"
#include "core/file.h"
#include "report/csv.h"
#include "report/montage.h"
#include "report/page.h"
#include "report/paper_table.h"
#include "report/plot.h"

static Report report_of(const Arguments *arguments, Entry *entries, int count)
{
    return (Report){entries,
                    count,
                    arguments->command != RESTORE,
                    buffer_text(&arguments->command_line),
                    .is_batch = arguments->flags.folder || arguments->flags.manifest,
                    .is_for_reader = true};
}

bool can_be_rewritten(const char *path)
{
    return !path || is_regular_file(path) || (path_descriptor(path) < 0 && access(path, F_OK) != 0);
}

static bool is_shared(const Arguments *arguments, const char *path)
{
    return arguments->flags.share_reports && arguments->flags.shards > 1 && can_be_rewritten(path);
}

/* Consumes `table`. */
static DeblurStatus write_table(const Arguments *arguments, const char *path, Buffer *table, RowKey key,
                                DeblurError *error)
{
    const bool keeps_rows =
        is_shared(arguments, path) || (arguments->flags.skip_existing && can_be_rewritten(path));
    const DeblurStatus status =
        keeps_rows ? merge_into_file(path, table, key, error) : file_write(path, table, error);
    buffer_free(table);
    return status;
}

DeblurStatus write_tables(const Arguments *arguments, Entry *entries, int count, DeblurError *error)
{
    const Report report = report_of(arguments, entries, count);
    Buffer table = {0};
    if (arguments->flags.csv) {
        table_csv(&table, &report);
        TRY(write_table(arguments, arguments->flags.csv, &table, (RowKey){"output"}, error));
    }
    if (arguments->flags.table)
        TRY(paper_table_save(&report, arguments->flags.table_of, arguments->flags.table, error));
    if (!arguments->flags.log)
        return DEBLUR_OK;
    log_csv(&table, &report, arguments->command == COMPARE || report.is_batch);
    /* A manifest can restore one shot under several blurs, of which some may be skipped now. */
    return write_table(arguments, arguments->flags.log, &table,
                       (RowKey){"picture", arguments->flags.skip_existing ? "blurs" : NULL}, error);
}

/* Shards cannot share a page or a plot, so each puts its number in the name. */
static const char *own_path(const Arguments *arguments, const char *path, Buffer *numbered)
{
    if (!is_shared(arguments, path))
        return path;
    buffer_truncate(numbered, 0);
    buffer_printf(numbered, "%.*s-%d%s", (int)(path_ending(path) - path), path, arguments->flags.shard,
                  path_ending(path));
    return buffer_text(numbered);
}

DeblurStatus write_drawings(const Arguments *arguments, Entry *entries, int count, DeblurError *error)
{
    const Report report = report_of(arguments, entries, count);
    const CommandFlags *flags = &arguments->flags;
    Buffer numbered = {0}, page = {0};
    DeblurStatus status = DEBLUR_OK;
    if (flags->plot)
        status = plot_save(&report, flags->plot_of, flags->against,
                           own_path(arguments, flags->plot, &numbered), error);
    if (!status && flags->report) {
        page_html(&page, &report);
        status = file_write(own_path(arguments, flags->report, &numbered), &page, error);
    }
    buffer_free(&page);
    buffer_free(&numbered);
    return status || !flags->montage ? status : montage_save(&report, flags->inset, flags->montage, error);
}

DeblurStatus write_reports(const Arguments *arguments, Entry *entries, int count, DeblurError *error)
{
    TRY(write_tables(arguments, entries, count, error));
    return write_drawings(arguments, entries, count, error);
}
