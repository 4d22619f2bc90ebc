/* A report's figures to read, one row for each run. */
#ifndef DEBLUR_REPORT_TABLE_H
#define DEBLUR_REPORT_TABLE_H

#include "report/entry.h"

/* Both leave out empty columns, and add the means where the experiment ran on several pictures or seeds. The
 * second ranks its runs. */
void table_text(Buffer *out, const Report *report);
void table_html(Buffer *out, const Report *report);

#endif
