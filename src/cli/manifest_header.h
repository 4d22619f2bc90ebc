/* What the titles of a manifest say about its columns. */
#ifndef DEBLUR_CLI_MANIFEST_HEADER_H
#define DEBLUR_CLI_MANIFEST_HEADER_H

#include "cli/csv_table.h"

/* A title may give several: "shots and blurs". */
enum {
    UNKNOWN_ROLE = 0,
    HOLDS_OUTPUT = 1,
    HOLDS_SHOTS = 2,
    HOLDS_BLURS = 4,
    HOLDS_KERNEL_FILES = 8,
    HOLDS_REMARKS = 16
};

/* Every word of a title counts, so "input 2" holds shots, and "input date" is unknown. */
unsigned role_of_title(const char *title);

/* Whether the row has several titles, and not a heading's words. */
bool is_header(const CsvRow *row);

/* -1 if no title names it. Fails if several do, or if the first column, which then would hold it, is for
 * shots. */
DeblurStatus find_output_column(const CsvRow *header, int *column, DeblurError *error);

#endif
