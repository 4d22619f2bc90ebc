/* The shots behind the page, and the last estimate and result, so that neither is computed twice. */
#ifndef DEBLUR_VIEW_VIEWER_H
#define DEBLUR_VIEW_VIEWER_H

#include <pthread.h>
#include <stdatomic.h>

#include "cli/arguments.h"
#include "view/mipmap.h"

typedef struct Viewer {
    const Names *paths;
    DeblurImage *shots[DEBLUR_MAX_SHOTS];
    Mipmap before;
    DisplayRange range;
    int threads;

    atomic_long newest; /* the ticket of the newest task */
    atomic_int percent; /* done, of the task in hand */
    atomic_bool closing;

    pthread_mutex_t lock;               /* held by the task in hand, and guards the rest */
    Buffer estimated_for, restored_for; /* the settings that they are for */
    DeblurEstimate *estimates[DEBLUR_MAX_SHOTS];
    DeblurResult *result;
    Mipmap after;
} Viewer;

/* Free `viewer` after a failure too. */
DeblurStatus viewer_open(Viewer *viewer, const Names *paths, DeblurError *error);
void viewer_free(Viewer *viewer);

/* The work for one request. */
typedef struct Task {
    Viewer *viewer;
    const Arguments *arguments;
    bool yields; /* to a newer task */
    long ticket;
    DeblurOptions options;
} Task;

/* Set the first three fields before. It cancels older tasks, and waits for its turn. */
void task_begin(Task *task);
void task_end(const Task *task);

/* The first fills the viewer's estimates, if the blur is not given. The second then fills its result. */
DeblurStatus task_estimate(const Task *task, DeblurError *error);
DeblurStatus task_restore(const Task *task, DeblurError *error);

/* Whether the viewer's result is already that of the task. */
bool task_is_restored(const Task *task);

#endif
