/* The shots behind the page, and the last estimates and result, so that none is computed twice. */
#ifndef DEBLUR_VIEW_VIEWER_H
#define DEBLUR_VIEW_VIEWER_H

#include <pthread.h>
#include <stdatomic.h>

#include "cli/arguments.h"
#include "view/mipmap.h"

enum { FINDINGS_KEPT = 12 };

typedef struct Finding {
    Buffer settings; /* that it is for */
    long last_used;  /* as a ticket */
    DeblurEstimate *estimates[DEBLUR_MAX_SHOTS];
} Finding;

typedef struct Viewer {
    Names paths; /* borrowed */
    DeblurImage *shots[DEBLUR_MAX_SHOTS];
    Mipmap before;
    DisplayRange range;
    int threads, users;

    atomic_long newest; /* the ticket of the newest task */
    atomic_int percent; /* done, of the task in hand */
    atomic_bool closing;

    pthread_mutex_t lock; /* held by the task in hand, and guards the rest */
    Finding findings[FINDINGS_KEPT];
    Buffer restored_for; /* the settings */
    DeblurResult *result;
    Mipmap after;
} Viewer;

DeblurStatus viewer_new(Names paths, int threads, Viewer **viewer, DeblurError *error);
void viewer_free(Viewer *viewer);

/* The work for one request. */
typedef struct Task {
    Viewer *viewer;
    const Arguments *arguments;
    bool yields; /* to a newer task */
    long ticket;
    DeblurOptions options;
    const Finding *finding; /* NULL when the blur is given */
    DeblurEstimate chosen;  /* among the first shot's guesses */
    const DeblurEstimate *estimates[DEBLUR_MAX_SHOTS];
} Task;

/* Set the first three fields before. It cancels older tasks, and waits for its turn. */
void task_begin(Task *task);
void task_end(const Task *task);

/* The first fills the task's estimates, if the blur is not given. The second then fills the viewer's result.
 */
DeblurStatus task_estimate(Task *task, DeblurError *error);
DeblurStatus task_restore(const Task *task, DeblurError *error);

/* That of the first shot, once it is estimated. */
static inline const DeblurKernel *task_kernel(const Task *task)
{
    return task->finding ? task->chosen.kernel : task->arguments->blurs.kernels[0];
}

/* Whether the viewer's result is already that of the task. */
bool task_is_restored(const Task *task);

#endif
