#include "core/progress.h"

bool progress_advance(Progress *progress, double share, const DeblurError *failure)
{
    const double all_but_rounding = 1 - 1e-9;
    const DeblurOptions *options = progress->options;
    pthread_mutex_lock(&progress->lock);
    progress->done += share;
    if (failure && !progress->failure.status)
        progress->failure = *failure;
    if (!progress->failure.status && options->progress &&
        !options->progress(options->context, progress->done < all_but_rounding ? progress->done : 1))
        error_set(&progress->failure, DEBLUR_CANCELLED, "cancelled");
    const bool goes_on = !progress->failure.status;
    pthread_mutex_unlock(&progress->lock);
    return goes_on;
}

DeblurStatus progress_status(const Progress *progress, DeblurError *error)
{
    return progress->failure.status ? FAIL(error, progress->failure.status, "%s", progress->failure.message)
                                    : DEBLUR_OK;
}

static bool progress_of_stage(void *context, double fraction)
{
    const Stage *stage = context;
    return stage->whole->progress(stage->whole->context,
                                  (1 - fraction) * stage->start + fraction * stage->end);
}

static void monitor_of_stage(void *context, const DeblurIteration *iteration)
{
    const DeblurOptions *whole = ((const Stage *)context)->whole;
    whole->monitor(whole->context, iteration);
}

static void note_of_stage(void *context, const char *text)
{
    const DeblurOptions *whole = ((const Stage *)context)->whole;
    whole->note(whole->context, text);
}

static void warning_of_stage(void *context, const char *text)
{
    const DeblurOptions *whole = ((const Stage *)context)->whole;
    whole->warning(whole->context, text);
}

DeblurOptions stage_options(Stage *stage)
{
    DeblurOptions own = *stage->whole;
    own.context = stage;
    own.progress = own.progress ? progress_of_stage : NULL;
    own.monitor = own.monitor ? monitor_of_stage : NULL;
    own.note = own.note ? note_of_stage : NULL;
    own.warning = own.warning ? warning_of_stage : NULL;
    return own;
}
