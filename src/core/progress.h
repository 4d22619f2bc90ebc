/* The progress of work that several threads share, and its first failure. */
#ifndef DEBLUR_CORE_PROGRESS_H
#define DEBLUR_CORE_PROGRESS_H

#include <pthread.h>

#include "core/error.h"

typedef struct Progress {
    const DeblurOptions *options;
    pthread_mutex_t lock; /* guards the rest, and the options' callback */
    double done;
    DeblurError failure;
} Progress;

static inline Progress progress_start(const DeblurOptions *options)
{
    return (Progress){options, PTHREAD_MUTEX_INITIALIZER};
}

/* Adds a share of the whole, and a failure unless that is NULL. Returns whether the work goes on. */
bool progress_advance(Progress *progress, double share, const DeblurError *failure);

/* The first failure, or the cancellation, once the threads have ended. */
DeblurStatus progress_status(const Progress *progress, DeblurError *error);

/* A stretch of the caller's progress, for one stage of the work. */
typedef struct Stage {
    const DeblurOptions *whole;
    double start, end;
} Stage;

/* The whole's options, with the progress going from the stage's start to its end. They borrow the stage. */
DeblurOptions stage_options(Stage *stage);

#endif
