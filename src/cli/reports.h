/* The files that tell of a command's runs. */
#ifndef DEBLUR_CLI_REPORTS_H
#define DEBLUR_CLI_REPORTS_H

#include "cli/arguments.h"
#include "report/entry.h"

/* Writes the log, the table, the page and the plot that the flags ask for. */
DeblurStatus write_reports(const Arguments *arguments, Entry *entries, int count, DeblurError *error);

#endif
