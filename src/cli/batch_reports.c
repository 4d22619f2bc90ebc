#include "cli/batch_reports.h"

#include <math.h>
#include <stdlib.h>

#include "cli/earlier_rows.h"
#include "cli/reports.h"
#include "core/clock.h"
#include "core/memory.h"
#include "format/format.h"
#include "report/preview.h"

DeblurStatus batch_reports_init(BatchReports *reports, const Arguments *arguments, int most,
                                DeblurError *error)
{
    *reports = (BatchReports){arguments, allocate((size_t)most + 1, sizeof(Entry))};
    if (!can_be_rewritten(arguments->flags.csv) || !can_be_rewritten(arguments->flags.log))
        reports->next_write = INFINITY;
    return reports->finished ? DEBLUR_OK : FAIL_MEMORY(error);
}

void batch_reports_add(BatchReports *reports, Entry *entry)
{
    const double work_over_writing = 50;
#pragma omp critical(batch_reports)
    {
        int place = reports->count++;
        for (; place > 0 && reports->finished[place - 1].scene > entry->scene; place--)
            reports->finished[place] = reports->finished[place - 1];
        reports->finished[place] = *entry;
        const double now = clock_seconds();
        if (now >= reports->next_write && entry_outcome(entry) != SKIPPED) {
            /* A failure shows again at the end. */
            write_tables(reports->arguments, reports->finished, reports->count, NULL);
            reports->next_write = now + work_over_writing * (clock_seconds() - now);
        }
    }
    *entry = entry_new();
}

/* From the files themselves. A picture that cannot be read so, such as a stack, has only its row. */
static DeblurStatus recall_previews(const Arguments *arguments, Entry *entry, DeblurError *error)
{
    DeblurImage *shot = NULL, *result = NULL;
    DeblurRegion region;
    const bool is_read = !deblur_image_load(buffer_text(&entry->picture), &shot, NULL) &&
                         !deblur_image_load(buffer_text(&entry->output), &result, NULL) &&
                         !image_check_part(shot, "crop", arguments->options->crop, &region, NULL) &&
                         region.width == result->width && region.height == result->height;
    const DeblurStatus status = is_read ? entry_add_previews(entry, shot, region, result, error) : DEBLUR_OK;
    deblur_image_free(shot);
    deblur_image_free(result);
    return status;
}

DeblurStatus batch_reports_finish(BatchReports *reports, DeblurError *error)
{
    const Arguments *arguments = reports->arguments;
    TRY(write_tables(arguments, reports->finished, reports->count, error));
    for (int k = 0; arguments->flags.report && k < reports->count; k++)
        if (entry_outcome(&reports->finished[k]) == SKIPPED)
            TRY(recall_previews(arguments, &reports->finished[k], error));
    if (arguments->flags.skip_existing)
        TRY(recall_entries(reports->finished, reports->count, arguments->flags.csv, arguments->flags.log,
                           error));
    return write_drawings(arguments, reports->finished, reports->count, error);
}

void batch_reports_free(BatchReports *reports)
{
    for (int k = 0; k < reports->count; k++)
        entry_free(&reports->finished[k]);
    free(reports->finished);
}
