/* A table as papers print it: a row for each combination of blurs, and a column for each method. */
#ifndef DEBLUR_REPORT_PAPER_TABLE_H
#define DEBLUR_REPORT_PAPER_TABLE_H

#include "options/table.h"
#include "report/entry.h"

/* Refuses an ending other than .tex, .md and .csv. */
DeblurStatus paper_table_check_path(const char *path, DeblurError *error);

DeblurStatus paper_table_save(const Report *report, Score score, const char *path, DeblurError *error);

#endif
