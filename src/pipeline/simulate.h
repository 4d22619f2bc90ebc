/* The papers' experiment, for callers that make the plan themselves. */
#ifndef DEBLUR_PIPELINE_SIMULATE_H
#define DEBLUR_PIPELINE_SIMULATE_H

#include "likelihood/working_copy.h"
#include "pipeline/plan.h"

/* A sharp picture's blurred copies, as a scene to solve. */
typedef struct Experiment {
    Scene scene; /* borrows from the rest, and from the sharp picture and the kernels */
    WorkingCopy copies[DEBLUR_MAX_SHOTS];
    DeblurImage *start;
    DeblurResult *result;
    DeblurRegion region; /* of the result */
} Experiment;

/* Free `experiment` after a failure too. */
DeblurStatus experiment_set_up(Experiment *experiment, const ExperimentPlan *plan, const DeblurImage *sharp,
                               const DeblurKernel *const *kernels, int count, DeblurError *error);
void experiment_free(Experiment *experiment);

DeblurStatus run_experiment(const ExperimentPlan *plan, const DeblurImage *sharp,
                            const DeblurKernel *const *kernels, int count, DeblurResult **result,
                            DeblurError *error);

#endif
