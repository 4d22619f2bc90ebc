#include "view/viewer.h"

#include <math.h>
#include <omp.h>
#include <stdlib.h>
#include <string.h>

#include "cli/finding.h"
#include "core/memory.h"
#include "format/format.h"

DeblurStatus source_load(const Source *source, int shot, const DeblurImage *first, DeblurImage **image,
                         DeblurError *error)
{
    char *const *paths = source->paths.items;
    if (!source->upload.size)
        return image_load_alike(paths[shot], INFINITY, first, paths[0], image, error);
    const DeblurStatus status = image_decode_within(paths[0], &source->upload, INFINITY, image, error);
    if (status)
        error_prefix(error, "%s", paths[0]);
    return status;
}

static DeblurStatus load_shots(Viewer *viewer, DeblurError *error)
{
    for (int i = 0; i < viewer->paths.count; i++)
        TRY(source_load(viewer->source, i, viewer->shots[0], &viewer->shots[i], error));
    viewer->range = display_range(viewer->shots[0]);
    return mipmap_build(&viewer->before, viewer->shots[0], error);
}

DeblurStatus viewer_new(const Source *source, int threads, Viewer **viewer, DeblurError *error)
{
    *viewer = allocate(1, sizeof **viewer);
    if (!*viewer)
        return FAIL_MEMORY(error);
    **viewer = (Viewer){source, source->paths, .threads = threads, .lock = PTHREAD_MUTEX_INITIALIZER};
    const DeblurStatus status = load_shots(*viewer, error);
    if (status) {
        viewer_free(*viewer);
        *viewer = NULL;
    }
    return status;
}

static void forget_finding(Finding *finding)
{
    buffer_free(&finding->settings);
    for (int i = 0; i < DEBLUR_MAX_SHOTS; i++)
        deblur_estimate_free(finding->estimates[i]);
    *finding = (Finding){0};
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
    if (!viewer)
        return;
    for (int k = 0; k < FINDINGS_KEPT; k++)
        forget_finding(&viewer->findings[k]);
    forget_result(viewer);
    mipmap_free(&viewer->before);
    for (int i = 0; i < viewer->paths.count; i++)
        deblur_image_free(viewer->shots[i]);
    free(viewer);
}

static bool goes_on(void *context, double fraction)
{
    const Task *task = context;
    task->viewer->percent = (int)(100 * fraction);
    const Ticket ticket = task->ticket;
    return !*ticket.closing && (!ticket.newest || ticket.number == *ticket.newest);
}

void task_begin(Task *task)
{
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

/* All that an estimate depends on. */
static Buffer settings_of_search(const DeblurOptions *options, const DeblurImage *shot)
{
    Buffer text = {0};
    buffer_printf(&text, "%d %d %d %d %s", (int)options->family, options->preset == DEBLUR_FAST,
                  options->linear, options->never_linear, options->start ? options->start->label : "");
    append_region(&text, options->region);
    append_region(&text, options->crop.width ? options->crop : image_region(shot));
    return text;
}

/* All that a result depends on: the command line, up to the output's ending. */
static size_t length_of_settings(const Task *task)
{
    const char *line = buffer_text(&task->arguments->command_line);
    return (size_t)(strrchr(line, '.') - line);
}

bool task_is_restored(const Task *task)
{
    const Buffer *known = &task->viewer->restored_for;
    return known->size == length_of_settings(task) &&
           memcmp(known->bytes, task->arguments->command_line.bytes, known->size) == 0;
}

/* The one for these settings, or else the one that has lain longest, emptied. */
static Finding *place_of_finding(Viewer *viewer, const Buffer *settings)
{
    Finding *oldest = viewer->findings;
    for (Finding *own = viewer->findings; own < viewer->findings + FINDINGS_KEPT; own++) {
        if (own->estimates[0] && strcmp(buffer_text(&own->settings), buffer_text(settings)) == 0)
            return own;
        oldest = own->last_used < oldest->last_used ? own : oldest;
    }
    forget_finding(oldest);
    return oldest;
}

DeblurStatus task_estimate(Task *task, DeblurError *error)
{
    Viewer *viewer = task->viewer;
    if (!goes_on(task, 0))
        return FAIL(error, DEBLUR_CANCELLED, "cancelled");
    if (!task->arguments->flags.automatic)
        return DEBLUR_OK;
    DeblurOptions options = task->options;
    look_only_at(task->arguments->flags.estimate_from, &options);
    Buffer settings = settings_of_search(&options, viewer->shots[0]);
    Finding *finding = place_of_finding(viewer, &settings);
    buffer_free(&finding->settings);
    finding->settings = settings;
    if (settings.failed)
        return FAIL_MEMORY(error);
    if (!finding->estimates[0])
        TRY(deblur_estimate_shots((const DeblurImage *const *)viewer->shots, viewer->paths.count, &options,
                                  finding->estimates, error));
    finding->last_used = ++viewer->searches;
    task->finding = finding;
    for (int i = 0; i < viewer->paths.count; i++)
        task->estimates[i] = i ? finding->estimates[i] : &task->chosen;
    return choose_guess(task->arguments, finding->estimates[0], &task->chosen, error);
}

DeblurStatus task_restore(const Task *task, DeblurError *error)
{
    Viewer *viewer = task->viewer;
    const int count = viewer->paths.count;
    if (task_is_restored(task))
        return DEBLUR_OK;
    forget_result(viewer);
    DeblurShot shots[DEBLUR_MAX_SHOTS];
    for (int i = 0; i < count; i++)
        shots[i] = (DeblurShot){viewer->shots[i], task->arguments->blurs.kernels[i]};
    TRY(task->arguments->flags.automatic
            ? deblur_restore_estimated((const DeblurImage *const *)viewer->shots, task->estimates, count,
                                       &task->options, &viewer->result, error)
            : deblur_restore(shots, count, &task->options, &viewer->result, error));
    TRY(mipmap_build(&viewer->after, viewer->result->image, error));
    buffer_append(&viewer->restored_for, task->arguments->command_line.bytes, length_of_settings(task));
    return DEBLUR_OK;
}
