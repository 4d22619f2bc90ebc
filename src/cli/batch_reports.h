/* A batch's reports hold every finished picture, however it ends and however often it is resumed. */
#ifndef DEBLUR_CLI_BATCH_REPORTS_H
#define DEBLUR_CLI_BATCH_REPORTS_H

#include "cli/arguments.h"
#include "report/entry.h"

typedef struct BatchReports {
    const Arguments *arguments;
    Entry *finished;
    int count;
    double next_write; /* by the clock */
} BatchReports;

DeblurStatus batch_reports_init(BatchReports *reports, const Arguments *arguments, int most,
                                DeblurError *error);

/* Takes over an entry that will not change again, and leaves it empty. Any thread may call it. The table and
 * the log are written as the batch goes, so that a kill costs little. */
void batch_reports_add(BatchReports *reports, Entry *entry);

DeblurStatus batch_reports_finish(BatchReports *reports, DeblurError *error);
void batch_reports_free(BatchReports *reports);

#endif
