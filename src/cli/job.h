/* One restoration: its files and its blurs. */
#ifndef DEBLUR_CLI_JOB_H
#define DEBLUR_CLI_JOB_H

#include "cli/recorder.h"

typedef struct Job {
    Names shots, output; /* one output */
    Names reference;     /* none or one */
    Blurs *blurs;        /* NULL: as the command line says, unless automatic */
    Names subfolder;     /* none or one: where it lies under the folder that --recursive went into */
    bool automatic;
    DeblurFamily family;
} Job;

void job_free(Job *job);

/* A blur for each shot, or several for one shot. */
DeblurStatus check_pairing(int blurs, int shots, DeblurError *error);

#endif
