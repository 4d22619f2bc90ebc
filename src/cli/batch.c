/* deblur restore -o DIR, and --manifest. */
#include <math.h>
#include <stdatomic.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

#include "cli/batch_reports.h"
#include "cli/commands.h"
#include "cli/console.h"
#include "cli/files.h"
#include "cli/manifest.h"
#include "cli/run_job.h"
#include "cli/signals.h"
#include "core/file.h"
#include "core/memory.h"
#include "core/numeric.h"
#include "core/threads.h"
#include "format/format.h"

/* Jobs up to this size get a thread each, and this much memory. Larger ones run alone, on all threads. */
static const double small_pixels = 2e6, small_bytes = 400e6;

typedef struct Task {
    int job; /* its place in the list */
    bool is_finished;
    _Atomic double done; /* the share of its work */
} Task;

typedef struct Batch {
    const Arguments *arguments;
    JobList list;
    Task *tasks; /* of this shard's jobs, but for those that are skipped */
    int count, skipped;
    atomic_int finished, failed;
    BatchReports reports;
} Batch;

static DeblurStatus list_jobs(Batch *batch, DeblurError *error)
{
    const Arguments *arguments = batch->arguments;
    if (arguments->flags.manifest && (arguments->operands.count || arguments->flags.format))
        return USAGE(error, "a manifest names all the files itself; drop %s",
                     arguments->flags.format ? "--format" : "the other names");
    if (!arguments->flags.manifest && arguments->operands.count == 0)
        return USAGE(error,
                     "expected files or folders to restore, as in: deblur restore --auto -o sharp photos");
    if (arguments->flags.reference && !is_folder(arguments->flags.reference))
        return USAGE(error, "%s is not a folder; in a batch --reference names the folder of sharp pictures",
                     arguments->flags.reference);
    if (!arguments->flags.manifest && !arguments->flags.automatic)
        TRY(check_pairing(arguments->blurs.values.count, 1, error));
    TRY(arguments->flags.manifest
            ? manifest_load(&batch->list, arguments->flags.manifest, arguments->flags.folder, error)
            : job_list_from_operands(&batch->list, arguments, error));
    for (Job *job = batch->list.jobs; job < batch->list.jobs + batch->list.count; job++) {
        if (!job->blurs && !job->automatic) {
            job->automatic = arguments->flags.automatic;
            job->family = arguments->options->family;
        }
        if (arguments->flags.reference)
            TRY(job_find_reference(job, arguments->flags.reference, error));
    }
    return DEBLUR_OK;
}

/* Over the whole list, so that every shard comes to the same verdict. */
static DeblurStatus check_files(const Batch *batch, DeblurError *error)
{
    const Arguments *arguments = batch->arguments;
    if (arguments->flags.folder)
        TRY(make_folder(arguments->flags.folder, error));
    Files files = {0};
    for (const Job *job = batch->list.jobs; job < batch->list.jobs + batch->list.count; job++) {
        for (int i = 0; i < job->shots.count; i++)
            files_read(&files, job->shots.items[i]);
        files_read(&files, job->reference.count ? job->reference.items[0] : NULL);
        files_read_kernels(&files, job->blurs);
        files_write(&files, job->output.items[0], job->shots.items[0]);
    }
    return files_check(&files, arguments, error);
}

static Entry start_entry(const Batch *batch, int job)
{
    Entry entry = entry_new();
    entry.scene = job;
    buffer_append_text(&entry.picture, batch->list.jobs[job].shots.items[0]);
    buffer_append_text(&entry.output, batch->list.jobs[job].output.items[0]);
    return entry;
}

static DeblurStatus take_shard(Batch *batch, DeblurError *error)
{
    const Arguments *arguments = batch->arguments;
    TRY(batch_reports_init(&batch->reports, arguments, batch->list.count, error));
    batch->tasks = allocate((size_t)batch->list.count, sizeof *batch->tasks);
    if (!batch->tasks)
        return FAIL_MEMORY(error);
    for (int k = max_int(arguments->flags.shard - 1, 0); k < batch->list.count;
         k += max_int(arguments->flags.shards, 1)) {
        /* An output gets its name only once it is whole. */
        struct stat about;
        if (arguments->flags.skip_existing && stat(batch->list.jobs[k].output.items[0], &about) == 0 &&
            S_ISREG(about.st_mode) && about.st_size > 0) {
            Entry entry = start_entry(batch, k);
            buffer_append_text(&entry.status, outcome_name(SKIPPED));
            batch_reports_add(&batch->reports, &entry);
            batch->skipped++;
        } else {
            batch->tasks[batch->count++].job = k;
        }
    }
    return DEBLUR_OK;
}

static DeblurStatus prepare_output(const char *path, const DeblurOptions *options, DeblurError *error)
{
    const Format *format;
    TRY(format_for_output(path, NULL, options, &format, error));
    char *folder = strndup(path, (size_t)(path_name(path) - path));
    const DeblurStatus status = folder ? make_folder(folder, error) : FAIL_MEMORY(error);
    free(folder);
    return status ? status : file_check_writable(path, error);
}

static void record_failure(Batch *batch, Entry *entry, DeblurError *error)
{
    if (!strstr(error->message, buffer_text(&entry->picture)))
        error_prefix(error, "%s", buffer_text(&entry->picture));
    buffer_append_text(&entry->status, "failed");
    buffer_truncate(&entry->message, 0);
    buffer_append_text(&entry->message, error->message);
    print_failure(error->message);
    batch->failed++;
}

static void show_progress(const Recorder *recorder, double fraction)
{
    Batch *batch = recorder->context;
    const int jobs = batch->count;
    char stage[32];
    double done = 0;
    *recorder->done = fraction;
    for (int k = 0; k < batch->count; k++)
        done += batch->tasks[k].done;
    snprintf(stage, sizeof stage, "file %d of %d", min_int(batch->finished + 1, jobs), jobs);
    progress_show(done / jobs, stage);
}

static void print_job(const Batch *batch, const Entry *entry)
{
    const char *output = buffer_text(&entry->output);
    if (!prints_figures(batch->arguments) && isnan(entry->psnr))
        print_line("%-9s  %s  %s", outcome_name(entry_outcome(entry)), output,
                   buffer_text(entry_outcome(entry) == UNCHANGED ? &entry->message : &entry->blurs));
    else if (isnan(entry->psnr))
        print_line("%s: noise %.2f, %.2f s", output, entry->noise, entry->seconds);
    else
        print_line("%s: noise %.2f, %.2f s, PSNR %.2f dB", output, entry->noise, entry->seconds, entry->psnr);
}

/* The outcomes are those of the table. A script also gets this run's work, in which all but a failure is
 * done. */
static void print_totals(const Batch *batch)
{
    Buffer outcomes = {0};
    append_outcome_counts(&outcomes, batch->reports.finished, batch->reports.count);
    if (speaks_plainly(batch->arguments)) {
        print_line("%s", buffer_text(&outcomes));
    } else {
        print_note("%s", buffer_text(&outcomes));
        print_line("%d done, %d skipped, %d failed", batch->finished - batch->failed, batch->skipped,
                   batch->failed);
    }
    buffer_free(&outcomes);
}

/* Leaves it unfinished on a signal, and if it needs the machine to itself. */
static void run_task(Batch *batch, Task *task, bool alone)
{
    if (task->is_finished || signal_pending())
        return;
    const Job *job = &batch->list.jobs[task->job];
    Entry entry = start_entry(batch, task->job);
    Recorder recorder;
    recorder_init(&recorder, batch->arguments, &entry, false);
    recorder.show_progress = show_progress;
    recorder.context = batch;
    recorder.done = &task->done;
    DeblurError error;
    DeblurStatus status = prepare_output(job->output.items[0], &recorder.options, &error);
    if (!status)
        status = job_run(job, &recorder, alone ? INFINITY : small_pixels, &error);
    if ((status && signal_pending()) || (status == DEBLUR_ERROR_LIMIT && !alone)) {
        entry_free(&entry);
        return;
    }
    if (batch->arguments->flags.reference && !job->reference.count)
        recorder_note(&recorder, "the reference folder has no picture of this name");
    if (status)
        record_failure(batch, &entry, &error);
    else
        print_job(batch, &entry);
    task->is_finished = true;
    batch->finished++;
    show_progress(&recorder, 1);
    batch_reports_add(&batch->reports, &entry);
}

static DeblurStatus run(Batch *batch, DeblurError *error)
{
    const Arguments *arguments = batch->arguments;
    TRY(list_jobs(batch, error));
    TRY(check_files(batch, error));
    TRY(take_shard(batch, error));
    if (!arguments->flags.manifest && arguments->blurs.values.count > 1)
        print_note("taking each file to have suffered all %d blurs in turn", arguments->blurs.values.count);
    if (arguments->flags.csv || arguments->flags.log || arguments->flags.report || arguments->flags.plot)
        signals_hold_first();
    progress_show(0, "");
    const int workers = (int)fmin(team_size(), memory_available() / small_bytes);
    if (workers > 1 && batch->count >= workers) {
#pragma omp parallel for num_threads(workers) schedule(dynamic)
        for (int k = 0; k < batch->count; k++)
            run_task(batch, &batch->tasks[k], false);
    }
    for (int k = 0; k < batch->count; k++)
        run_task(batch, &batch->tasks[k], true);

    const DeblurStatus status = batch_reports_finish(&batch->reports, error);
    if (!signal_pending())
        print_totals(batch);
    TRY(status);
    return batch->failed
               ? FAIL(error, DEBLUR_ERROR_DATA, "%d of %d files failed", batch->failed, batch->reports.count)
               : DEBLUR_OK;
}

DeblurStatus command_batch(Arguments *arguments, DeblurError *error)
{
    Batch batch = {.arguments = arguments};
    const DeblurStatus status = run(&batch, error);
    batch_reports_free(&batch.reports);
    free(batch.tasks);
    job_list_free(&batch.list);
    return status;
}
