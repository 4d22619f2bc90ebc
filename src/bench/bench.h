/* The experiment for each picture, combination of blurs and item of a sweep. */
#ifndef DEBLUR_BENCH_BENCH_H
#define DEBLUR_BENCH_BENCH_H

#include "bench/record.h"
#include "bench/sweep.h"
#include "pipeline/plan.h"

typedef struct BenchPicture {
    const char *name;
    const DeblurImage *image; /* NULL: each run reads the file of that name */
} BenchPicture;

/* One run, as run_experiment takes it. */
typedef struct BenchRun {
    ExperimentPlan plan;
    const DeblurImage *sharp;
    const DeblurKernel *kernels[DEBLUR_MAX_SHOTS];
    int count;
} BenchRun;

/* All of it is borrowed. */
typedef struct BenchTask {
    const BenchPicture *pictures;
    int picture_count;
    const DeblurKernel *const *kernels;
    int kernel_count;
    const Sweep *sweep;
    const DeblurOptions
        *options;              /* for all runs. Its target PSNR stops none, and its monitor is not called */
    const CommandFlags *flags; /* for the combinations and the name of the start */
    Keeping keeping;
    /* Runs one of the sweep's own solvers, on the calling thread, with the options' context. */
    DeblurStatus (*run_own)(void *context, const char *solver, const BenchRun *run, DeblurResult **result,
                            DeblurError *error);
} BenchTask;

typedef struct Bench {
    BenchTask task;
    Buffer variants, combinations;
    Entry *entries; /* by picture, variant, noise, combination and seed */
    int count;
    Names outputs;       /* the pictures that the runs will write */
    double most_samples; /* of a picture */
    DeblurError setback; /* of the first run that failed by itself, and so has an empty row */
} Bench;

/* Checks every run before any starts. Free `bench` after a failure too. */
DeblurStatus bench_plan(Bench *bench, const BenchTask *task, DeblurError *error);

/* Runs side by side. A failure ends the work, but for a setback. Either way, the entries are then those that
 * finished. */
DeblurStatus bench_run(Bench *bench, DeblurError *error);

void bench_free(Bench *bench);

#endif
