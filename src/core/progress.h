/* The progress of work that several threads share, and its first failure. */
#ifndef DEBLUR_CORE_PROGRESS_H
#define DEBLUR_CORE_PROGRESS_H

#include <pthread.h>

#include "core/listener.h"

typedef struct Progress {
    Listener listener;
    pthread_mutex_t lock; /* guards the rest, and the listener's callback */
    double done;
    DeblurError failure;
} Progress;

static inline Progress progress_start(const Listener *listener)
{
    return (Progress){*listener, PTHREAD_MUTEX_INITIALIZER};
}

/* Adds a share of the whole, and a failure unless that is NULL. Returns whether the work goes on. */
bool progress_advance(Progress *progress, double share, const DeblurError *failure);

/* The first failure, or the cancellation, once the threads have ended. */
DeblurStatus progress_status(const Progress *progress, DeblurError *error);

#endif
