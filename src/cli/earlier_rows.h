/* What earlier runs of a batch, and its other shards, have put in its table and its log. */
#ifndef DEBLUR_CLI_EARLIER_ROWS_H
#define DEBLUR_CLI_EARLIER_ROWS_H

#include "report/entry.h"

/* The titles of the columns that tell whose row it is. The second may be NULL. */
typedef struct RowKey {
    const char *first, *second;
} RowKey;

/* Writes the CSV text `table` after the rows that the file has, in place of those with the same keys. A row
 * whose status is "skipped" replaces none. Other processes wait meanwhile. */
DeblurStatus merge_into_file(const char *path, const Buffer *table, RowKey key, DeblurError *error);

/* Gives the entries that were skipped their figures from the table, and their iterations from the log. Either
 * path may be NULL. */
DeblurStatus recall_entries(Entry *entries, int count, const char *table_path, const char *log_path,
                            DeblurError *error);

#endif
