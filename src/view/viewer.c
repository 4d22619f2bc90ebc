#include "view/viewer.h"

#include <math.h>
#include <omp.h>
#include <string.h>

#include "blur/kernel.h"
#include "cli/finding.h"
#include "format/format.h"

DeblurStatus viewer_open(Viewer *viewer, const Names *paths, DeblurError *error)
{
    *viewer = (Viewer){paths, .lock = PTHREAD_MUTEX_INITIALIZER};
    for (int i = 0; i < paths->count; i++)
        TRY(image_load_alike(paths->items[i], INFINITY, viewer->shots[0], paths->items[0], &viewer->shots[i],
                             error));
    viewer->range = display_range(viewer->shots[0]);
    return mipmap_build(&viewer->before, viewer->shots[0], error);
}

static void forget_estimates(Viewer *viewer)
{
    buffer_free(&viewer->estimated_for);
    for (int i = 0; i < viewer->paths->count; i++) {
        deblur_estimate_free(viewer->estimates[i]);
        viewer->estimates[i] = NULL;
    }
}

static void forget_result(Viewer *viewer)
{
    buffer_free(&viewer->restored_for);
    mipmap_free(&viewer->after);
    deblur_result_free(viewer->result);
    viewer->result = NULL;
}

void viewer_free(Viewer *viewer)
{
    forget_estimates(viewer);
    forget_result(viewer);
    mipmap_free(&viewer->before);
    for (int i = 0; i < viewer->paths->count; i++)
        deblur_image_free(viewer->shots[i]);
}

static bool goes_on(void *context, double fraction)
{
    const Task *task = context;
    task->viewer->percent = (int)(100 * fraction);
    return !task->viewer->closing && (!task->yields || task->ticket == task->viewer->newest);
}

void task_begin(Task *task)
{
    task->ticket = ++task->viewer->newest;
    task->options = *task->arguments->options;
    task->options.context = task;
    task->options.progress = goes_on;
    pthread_mutex_lock(&task->viewer->lock);
    task->viewer->percent = 0;
    omp_set_num_threads(task->viewer->threads); /* each connection has a thread of its own */
}

void task_end(const Task *task)
{
    pthread_mutex_unlock(&task->viewer->lock);
}

static void append_region(Buffer *text, DeblurRegion region)
{
    buffer_printf(text, " %dx%d+%d+%d", region.width, region.height, region.x, region.y);
}

/* All that an estimate depends on, or with `of_result` a result. */
static Buffer settings_of(const Task *task, bool of_result)
{
    const Arguments *arguments = task->arguments;
    Buffer text = {0};
    if (!arguments->automatic)
        buffer_printf(&text, "%s %s ", family_name(arguments->blurs.families[0]),
                      arguments->blurs.values.items[0]);
    buffer_printf(&text, "%d", task->options.linear);
    append_region(&text, task->options.region);
    append_region(&text, arguments->estimate_from);
    if (of_result)
        buffer_printf(&text, " %d %.17g", (int)task->options.preset, task->options.strength);
    return text;
}

static bool has_settings(const Task *task, bool of_result, const Buffer *known)
{
    Buffer own = settings_of(task, of_result);
    const bool are_equal = !own.failed && strcmp(buffer_text(&own), buffer_text(known)) == 0;
    buffer_free(&own);
    return are_equal;
}

bool task_is_restored(const Task *task)
{
    return has_settings(task, true, &task->viewer->restored_for);
}

DeblurStatus task_estimate(const Task *task, DeblurError *error)
{
    Viewer *viewer = task->viewer;
    if (!goes_on(task->options.context, 0))
        return FAIL(error, DEBLUR_CANCELLED, "cancelled");
    if (!task->arguments->automatic || has_settings(task, false, &viewer->estimated_for))
        return DEBLUR_OK;
    DeblurOptions options = task->options;
    look_only_at(task->arguments->estimate_from, &options);
    forget_estimates(viewer);
    TRY(deblur_estimate_shots((const DeblurImage *const *)viewer->shots, viewer->paths->count, &options,
                              viewer->estimates, error));
    viewer->estimated_for = settings_of(task, false);
    return DEBLUR_OK;
}

DeblurStatus task_restore(const Task *task, DeblurError *error)
{
    Viewer *viewer = task->viewer;
    const int count = viewer->paths->count;
    if (task_is_restored(task))
        return DEBLUR_OK;
    forget_result(viewer);
    DeblurShot shots[DEBLUR_MAX_SHOTS];
    for (int i = 0; i < count; i++)
        shots[i] = (DeblurShot){viewer->shots[i], task->arguments->blurs.kernels[i]};
    TRY(task->arguments->automatic
            ? deblur_restore_estimated((const DeblurImage *const *)viewer->shots,
                                       (const DeblurEstimate *const *)viewer->estimates, count,
                                       &task->options, &viewer->result, error)
            : deblur_restore(shots, count, &task->options, &viewer->result, error));
    TRY(mipmap_build(&viewer->after, viewer->result->image, error));
    viewer->restored_for = settings_of(task, true);
    return DEBLUR_OK;
}
