/* The files that tell of a command's runs. */
#ifndef DEBLUR_CLI_REPORTS_H
#define DEBLUR_CLI_REPORTS_H

#include "cli/arguments.h"
#include "report/entry.h"

/* These write what the flags ask for: the tables and the log, the page and the figures, or all. */
DeblurStatus write_tables(const Arguments *arguments, Entry *entries, int count, DeblurError *error);
DeblurStatus write_drawings(const Arguments *arguments, Entry *entries, int count, DeblurError *error);
DeblurStatus write_reports(const Arguments *arguments, Entry *entries, int count, DeblurError *error);

/* False for a pipe or a descriptor. `path` may be NULL. */
bool can_be_rewritten(const char *path);

#endif
