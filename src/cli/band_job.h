/* A job whose one shot is too large to be held whole. */
#ifndef DEBLUR_CLI_BAND_JOB_H
#define DEBLUR_CLI_BAND_JOB_H

#include "cli/work.h"

/* Leaves the work without a result if the shot is small, or if something needs it whole. *hindrance is then
 * that thing, in words. */
DeblurStatus run_if_large(Work *work, const char **hindrance, DeblurError *error);

#endif
