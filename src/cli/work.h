/* A job's pictures and blurs while it runs. */
#ifndef DEBLUR_CLI_WORK_H
#define DEBLUR_CLI_WORK_H

#include "cli/job.h"

typedef struct Work {
    const Job *job;
    Recorder *recorder;
    int count;
    int page;         /* of a stack */
    bool was_doubted; /* this page or an earlier one */
    DeblurImage *images[DEBLUR_MAX_SHOTS], *reference;
    DeblurEstimate *estimates[DEBLUR_MAX_SHOTS], chosen[DEBLUR_MAX_SHOTS];
    const DeblurEstimate *used[DEBLUR_MAX_SHOTS]; /* those that are chosen */
    Blurs blurs;                                  /* the job's own, built */
    DeblurKernel *composed;
    DeblurShot shots[DEBLUR_MAX_SHOTS];
    DeblurResult *result;
    Buffer first_file; /* the bytes of the first shot, while they may be needed and cannot be read again */
} Work;

/* Gives each shot its kernel, unless that is done. */
DeblurStatus work_take_given_blurs(Work *work, DeblurError *error);
/* From the loaded pictures to the result, with the blurs given or found. */
DeblurStatus work_restore(Work *work, DeblurError *error);
void work_free(Work *work);

#endif
