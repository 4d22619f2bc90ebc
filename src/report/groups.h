/* Runs that differ only in their picture and their seed, and their means. */
#ifndef DEBLUR_REPORT_GROUPS_H
#define DEBLUR_REPORT_GROUPS_H

#include "report/entry.h"

typedef struct Group {
    const Entry *const *members; /* by seed, and then by picture */
    int count;
    Entry mean; /* borrows the first member's texts, and has its own trace */
} Group;

typedef struct Groups {
    Group *items; /* by variant, and then by setup */
    int count;
    int pictures, seeds; /* in the largest group */
    const Entry **order;
} Groups;

/* Returns false without memory. Free `groups` even then. */
bool groups_find(Groups *groups, const Entry *entries, int count);
void groups_free(Groups *groups);

/* The sample deviation of a figure over the seeds, each with its mean over the pictures. NaN for one seed. */
double group_deviation(const Group *group, size_t offset);

/* Such as " Means over 2 pictures and 3 seeds." Nothing for single runs. */
void append_averaging(Buffer *out, const Groups *groups);

#endif
