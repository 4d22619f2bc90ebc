/* A job whose one shot is a TIFF of several pages. */
#ifndef DEBLUR_CLI_STACK_JOB_H
#define DEBLUR_CLI_STACK_JOB_H

#include "cli/job.h"

#ifdef HAVE_TIFF
/* Does nothing for any other job, and leaves *is_stack false. */
DeblurStatus run_if_stack(const Job *job, Recorder *recorder, double pixel_limit, bool *is_stack,
                          DeblurError *error);
#else
#define run_if_stack(job, recorder, pixel_limit, is_stack, error) DEBLUR_OK
#endif

#endif
