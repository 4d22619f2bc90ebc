#include "cli/recorder.h"

#include <math.h>

#include "cli/console.h"
#include "cli/signals.h"
#include "format/format.h"
#include "format/save.h"

Keeping keeping_for(const CommandFlags *flags)
{
    return (Keeping){.trace = flags->log || flags->report || flags->plot,
                     .ssim = flags->plot_of == PLOT_SSIM,
                     .previews = flags->report != NULL,
                     .exhibits = flags->montage != NULL,
                     .folder = flags->save_results,
                     .snapshots = flags->snapshots};
}

bool speaks_plainly(const Arguments *arguments)
{
    return arguments->command == RESTORE && console_is_read_by_person();
}

bool prints_figures(const Arguments *arguments)
{
    return arguments->flags.verbose || !speaks_plainly(arguments);
}

static void on_iteration(void *context, const DeblurIteration *iteration)
{
    Recorder *recorder = context;
    record_iteration(&recorder->record, iteration);
    if (!recorder->alone || !prints_figures(recorder->arguments))
        return;
    if (isnan(iteration->psnr))
        print_line("iteration %4d  residual %7.3f  step %.3e", iteration->index, 255 * iteration->residual,
                   iteration->cauchy_error);
    else
        print_line("iteration %4d  PSNR %7.3f dB  step %.3e", iteration->index, iteration->psnr,
                   iteration->cauchy_error);
}

static bool on_progress(void *context, double fraction)
{
    const Recorder *recorder = context;
    fraction = recorder->start + recorder->share * fraction;
    if (recorder->show_progress)
        recorder->show_progress(recorder, fraction);
    else
        progress_show(fraction, recorder->stage);
    return !signal_pending();
}

void recorder_note(const Recorder *recorder, const char *text)
{
    if (recorder->alone)
        print_note("%s", text);
    else
        print_note("%s: %s", buffer_text(&recorder->entry->picture), text);
}

static void on_note(void *context, const char *text)
{
    recorder_note(context, text);
}

void recorder_doubt(const Recorder *recorder, const char *name, const char *text)
{
    print_warning("%s%s%s", name ? name : "", name ? ": " : "", text);
    if (!recorder->entry)
        return;
    buffer_printf(&recorder->entry->message, "%s%s", recorder->entry->message.size ? "; " : "", text);
    recorder->entry->is_doubtful = true;
}

static void on_warning(void *context, const char *text)
{
    const Recorder *recorder = context;
    recorder_doubt(recorder, recorder->alone ? NULL : buffer_text(&recorder->entry->picture), text);
}

void recorder_init(Recorder *recorder, const Arguments *arguments, Entry *entry, bool alone)
{
    const CommandFlags *flags = &arguments->flags;
    const Keeping keeping = keeping_for(flags);
    *recorder = (Recorder){
        .arguments = arguments,
        .entry = entry,
        .record = {entry, keeping, arguments->options->target_psnr, .depth = arguments->options->depth},
        .options = *arguments->options,
        .alone = alone,
        .share = 1,
        .stage = arguments->command == ESTIMATE ? "finding the blur" : "restoring"};
    const bool prints = alone && !flags->quiet && prints_figures(arguments);
    const bool tabulates = arguments->command == SIMULATE && (flags->csv || flags->table);
    const bool watched = prints || tabulates || keeping.trace || needs_iterates(keeping) ||
                         arguments->options->target_psnr > 0;
    recorder->options.shows_iterates = needs_iterates(keeping);
    recorder->options.context = recorder;
    recorder->options.monitor = watched ? on_iteration : NULL;
    recorder->options.progress = on_progress;
    recorder->options.note = on_note;
    recorder->options.warning = on_warning;
}

DeblurStatus recorder_finish(const Recorder *recorder, DeblurResult *result, DeblurImage *const *shots,
                             int count, const DeblurImage *sharp, const char *output, DeblurError *error)
{
    DeblurRegion region;
    TRY(image_check_part(shots[0], "crop", recorder->options.crop, &region, error));
    if (sharp && !recorder->is_copy) {
        const Format *format;
        TRY(format_for_output(output, result->image, &recorder->options, &format, error));
        TRY(format_round_trip(format, &result->image, &recorder->options, error));
    }
    return record_result(&recorder->record, result, shots, count, sharp, region, error);
}
