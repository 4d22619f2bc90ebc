/* The original, the blurred copies and the results of an experiment, in a labelled grid. */
#ifndef DEBLUR_REPORT_MONTAGE_H
#define DEBLUR_REPORT_MONTAGE_H

#include "report/entry.h"

enum { MOST_IN_MONTAGE = 120 }; /* results */

/* Shows the entries' exhibits, each with the part `inset` enlarged, unless that has no width. */
DeblurStatus montage_save(const Report *report, DeblurRegion inset, const char *path, DeblurError *error);

#endif
