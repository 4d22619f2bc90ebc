/* The columns of the tables that have a row for each run. */
#ifndef DEBLUR_REPORT_COLUMNS_H
#define DEBLUR_REPORT_COLUMNS_H

#include "report/entry.h"

enum { TEXT = -1 };

/* Where a column appears. It needs one of the first two, and one of the next three. */
enum {
    OF_EXPERIMENT = 1,
    OF_RESTORATION = 2,
    IN_CSV = 4,
    IN_TEXT = 8,
    IN_PAGE = 16,
    ON_PHONE = 32,    /* a narrow page shows it too */
    IF_VARYING = 64,  /* it is left out where all rows agree */
    A_CONDITION = 128 /* the same, but only for a reader, who is told the conditions once */
};

typedef struct Column {
    const char *name, *title; /* in a CSV file, and elsewhere */
    size_t offset;            /* in an Entry */
    int decimals;             /* or TEXT */
    int places;
} Column;

enum { COLUMN_COUNT = 31 };
extern const Column columns[COLUMN_COUNT];

bool column_belongs(const Column *column, const Report *report, int place);
const char *column_text(const Column *column, const Entry *entry);

/* Reads a cell of the CSV column `name` back. */
void entry_fill_cell(Entry *entry, const char *name, const char *cell);

#endif
