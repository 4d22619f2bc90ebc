/* A report's figures, one row per run. */
#ifndef DEBLUR_REPORT_TABLE_H
#define DEBLUR_REPORT_TABLE_H

#include "report/entry.h"

void table_csv(Buffer *out, const Report *report);

/* Reads a cell of that table's column `name` back. */
void table_fill_entry(Entry *entry, const char *name, const char *cell);

/* These two leave out empty columns, and add the means when the experiment ran on several pictures. The
 * second ranks the experiment's runs by their PSNR. */
void table_text(Buffer *out, const Report *report);
void table_html(Buffer *out, const Report *report);

/* Every iteration. With `named`, each row ends with its run's picture, blurs and solver. */
void log_csv(Buffer *out, const Report *report, bool named);

#endif
