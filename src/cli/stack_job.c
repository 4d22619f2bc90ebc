#include "cli/stack_job.h"

#include "cli/console.h"
#include "cli/summary.h"
#include "cli/work.h"
#include "core/clock.h"
#include "format/stack.h"

/* The first page stands for the stack in the reports. */
static DeblurStatus run_page(Work *work, Stack *stack, double pixel_limit, DeblurError *error)
{
    const int page = work->page;
    Recorder *recorder = work->recorder;
    TRY(stack_read(stack, page, pixel_limit, &work->images[0], error));
    work->shots->image = work->images[0];
    const DeblurStatus status = work_restore(work, error);
    if (status) {
        error_prefix(error, "page %d", page + 1);
        return status;
    }
    TRY(stack_write(stack, work->result->image, &recorder->options, error));
    if (recorder->alone && prints_figures(recorder->arguments))
        print_line("page %-10d noise %.2f%s", page + 1, work->result->noise[0],
                   work->result->unchanged ? "  unchanged" : "");
    return page ? DEBLUR_OK
                : recorder_finish(recorder, work->result, work->images, 1, NULL, work->job->output.items[0],
                                  error);
}

static DeblurStatus run_stack(const Job *job, Recorder *recorder, Stack *stack, double pixel_limit,
                              DeblurError *error)
{
    const double started = clock_seconds();
    if (job->reference.count)
        return USAGE(error, "%s is a stack, and --reference takes single pictures", job->shots.items[0]);
    TRY(stack_begin_output(stack, job->output.items[0], &recorder->options, error));
    if (recorder->arguments->flags.save_kernel || recorder->arguments->flags.save_grid ||
        recorder->arguments->flags.save_mask)
        print_warning("%s is a stack, whose pages each get a blur of their own; that of the first is saved",
                      job->shots.items[0]);
    bool changed = false, was_doubted = false;
    for (int page = 0; page < stack_pages(stack); page++) {
        Entry spare = entry_new();
        Recorder own = *recorder;
        buffer_append_text(&spare.picture, job->shots.items[0]);
        own.entry = page ? &spare : recorder->entry;
        own.options.context = &own;
        own.options.monitor =
            page == 0 && (recorder->arguments->flags.log || recorder->arguments->flags.report)
                ? own.options.monitor
                : NULL;
        own.share = recorder->share / stack_pages(stack);
        own.start = recorder->start + page * own.share;
        Work work = {.job = job, .recorder = &own, .count = 1, .page = page, .was_doubted = was_doubted};
        const DeblurStatus status = run_page(&work, stack, pixel_limit, error);
        changed |= work.result && !work.result->unchanged;
        was_doubted = work.was_doubted;
        if (spare.is_doubtful && !recorder->entry->is_doubtful)
            buffer_printf(&recorder->entry->message, "page %d: %s", page + 1, buffer_text(&spare.message));
        recorder->entry->is_doubtful |= spare.is_doubtful;
        work_free(&work);
        entry_free(&spare);
        TRY(status);
    }
    recorder->entry->seconds = clock_seconds() - started;
    TRY(stack_finish(stack, error));
    buffer_append_text(&recorder->entry->status, changed ? "done" : "unchanged");
    if (recorder->alone)
        print_written(recorder);
    return DEBLUR_OK;
}

DeblurStatus run_if_stack(const Job *job, Recorder *recorder, double pixel_limit, bool *is_stack,
                          DeblurError *error)
{
    Stack *stack = NULL;
    if (job->shots.count == 1)
        TRY(stack_open(job->shots.items[0], &stack, error));
    *is_stack = stack != NULL;
    const DeblurStatus status = stack ? run_stack(job, recorder, stack, pixel_limit, error) : DEBLUR_OK;
    stack_close(stack);
    return status;
}
