/* A CSV text as rows of cells, through libcsv. */
#ifndef DEBLUR_CLI_CSV_TABLE_H
#define DEBLUR_CLI_CSV_TABLE_H

#include "cli/blur_list.h"

typedef struct CsvRow {
    Names cells; /* without the empty ones at the end */
    int line;    /* that it starts on, from 1 */
} CsvRow;

/* Start from zeros. Empty rows are left out. */
typedef struct CsvTable {
    CsvRow *rows;
    int count;
} CsvTable;

/* The separator ' ' stands for any run of spaces. Fails in a build without libcsv. Free `table` after a
 * failure too. */
DeblurStatus csv_table_parse(CsvTable *table, const char *text, char separator, bool has_comments,
                             DeblurError *error);
void csv_table_free(CsvTable *table);

/* "" for a column that the row does not have, such as -1. */
const char *csv_cell(const CsvRow *row, int column);

/* By its title in the first row; -1 if there is none. */
int csv_column(const CsvTable *table, const char *title);

#endif
