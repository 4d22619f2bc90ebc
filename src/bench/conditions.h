/* Writes down what a run was asked, so that it can be run again. */
#ifndef DEBLUR_BENCH_CONDITIONS_H
#define DEBLUR_BENCH_CONDITIONS_H

#include "report/entry.h"
#include "restore/method.h"

/* Fills the entry's conditions. `start` is the value of that flag, or NULL. */
DeblurStatus note_conditions(Entry *entry, const DeblurOptions *options, Purpose purpose, const char *start,
                             DeblurError *error);

/* With the fewest digits that read back as the same number. */
void append_exactly(Buffer *out, double value);

#endif
