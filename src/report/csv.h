/* A report's figures, for other programs. */
#ifndef DEBLUR_REPORT_CSV_H
#define DEBLUR_REPORT_CSV_H

#include "report/entry.h"

/* One row for each run. */
void table_csv(Buffer *out, const Report *report);

/* One row for each iteration. With `named`, it ends with what tells its run from the others. */
void log_csv(Buffer *out, const Report *report, bool named);

#endif
