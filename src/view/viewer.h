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
    long last_used;  /* as a count of the searches */
    DeblurEstimate *estimates[DEBLUR_MAX_SHOTS];
} Finding;

/* The shots of one scene. */
typedef struct Source {
    Names paths;
    Buffer upload; /* the one shot's file, if it came from the page; its path is then only a name */
} Source;

/* Loads the first shot, or with `first` a later one. Free it after a failure too. */
DeblurStatus source_load(const Source *source, int shot, const DeblurImage *first, DeblurImage **image,
                         DeblurError *error);

typedef struct Viewer {
    const Source *source;
    Names paths; /* the source's */
    DeblurImage *shots[DEBLUR_MAX_SHOTS];
    Mipmap before;
    DisplayRange range;
    int threads, users;
    atomic_int percent; /* done, of the task in hand */

    pthread_mutex_t lock; /* held by the task in hand, and guards the rest */
    Finding findings[FINDINGS_KEPT];
    long searches;
    Buffer restored_for; /* the settings */
    DeblurResult *result;
    Mipmap after;
} Viewer;

DeblurStatus viewer_new(const Source *source, int threads, Viewer **viewer, DeblurError *error);
void viewer_free(Viewer *viewer);

/* Where a request stands among those of its tab. A newer one ends it, unless it lasts. */
typedef struct Ticket {
    const atomic_long *newest; /* NULL: it lasts */
    long number;
    const atomic_bool *closing; /* which ends all */
} Ticket;

/* The work for one request. */
typedef struct Task {
    Viewer *viewer;
    const Arguments *arguments;
    Ticket ticket;
    DeblurOptions options;
    const Finding *finding; /* NULL when the blur is given */
    DeblurEstimate chosen;  /* among the first shot's guesses */
    const DeblurEstimate *estimates[DEBLUR_MAX_SHOTS];
} Task;

/* Set the first three fields before. It waits for its turn. */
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
