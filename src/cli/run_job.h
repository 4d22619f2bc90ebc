/* Takes a job from its files to its file. */
#ifndef DEBLUR_CLI_RUN_JOB_H
#define DEBLUR_CLI_RUN_JOB_H

#include "cli/job.h"

/* Fails with DEBLUR_ERROR_LIMIT when the shots together are past `pixel_limit`. */
DeblurStatus job_run(const Job *job, Recorder *recorder, double pixel_limit, DeblurError *error);

#endif
