#include "cli/recorder.h"

#include <math.h>

#include "blur/kernel.h"
#include "cli/console.h"
#include "cli/signals.h"
#include "format/format.h"
#include "format/save.h"
#include "image/metrics.h"
#include "report/preview.h"

static bool keeps_trace(const Arguments *arguments)
{
    return arguments->flags.log || arguments->flags.report || arguments->flags.plot;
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
    const Recorder *recorder = context;
    Entry *entry = recorder->entry;
    const double target = recorder->arguments->options->target_psnr;
    if (target > 0 && iteration->psnr >= target && isnan(entry->iterations_to_target))
        entry->iterations_to_target = iteration->index;
    entry->iterations_to_exact = iteration->exact ? fmin(entry->iterations_to_exact, iteration->index) : NAN;
    if (keeps_trace(recorder->arguments))
        buffer_append(&entry->trace, iteration, sizeof *iteration);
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
    *recorder = (Recorder){
        arguments, entry,      *arguments->options,
        alone,     .share = 1, .stage = arguments->command == ESTIMATE ? "finding the blur" : "restoring"};
    const bool watched = (alone && !arguments->flags.quiet && prints_figures(arguments)) ||
                         keeps_trace(arguments) || arguments->options->target_psnr > 0 ||
                         arguments->command == COMPARE ||
                         (arguments->command == SIMULATE && arguments->flags.csv);
    recorder->options.context = recorder;
    recorder->options.monitor = watched ? on_iteration : NULL;
    recorder->options.progress = on_progress;
    recorder->options.note = on_note;
    recorder->options.warning = on_warning;
}

DeblurStatus recorder_add_blur(const Recorder *recorder, const DeblurKernel *kernel, DeblurError *error)
{
    Entry *entry = recorder->entry;
    buffer_append_text(&entry->blurs, entry->blurs.size ? " + " : "");
    kernel_append_name(&entry->blurs, kernel);
    return recorder->arguments->flags.report ? entry_add_kernel_view(entry, kernel, error) : DEBLUR_OK;
}

double finite_psnr(double psnr, const DeblurImage *sharp)
{
    return psnr == INFINITY ? psnr_of_exact((double)image_samples(sharp), sharp->depth) : psnr;
}

static DeblurStatus measure_region(const DeblurImage *sharp, const DeblurImage *shot, DeblurRegion region,
                                   const DeblurImage *restored, Entry *entry, DeblurError *error)
{
    DeblurImage *sharp_part = NULL, *shot_part = NULL;
    DeblurStatus status = DEBLUR_OK;
    if (image_pixels(restored) < image_pixels(sharp)) {
        TRY(image_crop(sharp, region, &sharp_part, error));
        status = image_crop(shot, region, &shot_part, error);
        sharp = sharp_part;
        shot = shot_part;
    }
    DeblurMetrics metrics;
    if (!status)
        status = deblur_metrics(sharp, restored, &metrics, error);
    if (!status) {
        entry->blurred_psnr = finite_psnr(image_psnr(sharp, shot), sharp);
        entry->psnr = finite_psnr(metrics.psnr, sharp);
        entry->iterations_to_exact =
            metrics.psnr == INFINITY ? fmin(entry->iterations_to_exact, entry->iterations) : NAN;
        entry->ssim = metrics.ssim;
    }
    deblur_image_free(sharp_part);
    deblur_image_free(shot_part);
    return status;
}

/* The result has to beat the best of the experiment's copies. Photographs are framed as the first is. */
static const DeblurImage *shot_to_beat(const Recorder *recorder, DeblurImage *const *shots, int count,
                                       const DeblurImage *sharp)
{
    const DeblurImage *best = shots[0];
    if (recorder->arguments->command == RESTORE || count == 1)
        return best;
    double highest = -INFINITY;
    for (int i = 0; i < count; i++) {
        const double psnr = image_psnr(sharp, shots[i]);
        if (psnr > highest) {
            highest = psnr;
            best = shots[i];
        }
    }
    return best;
}

DeblurStatus recorder_finish(const Recorder *recorder, DeblurResult *result, DeblurImage *const *shots,
                             int count, const DeblurImage *sharp, const char *output, DeblurError *error)
{
    Entry *entry = recorder->entry;
    const DeblurImage *shot = shot_to_beat(recorder, shots, count, sharp);
    entry->iterations = result->iterations;
    entry->seconds = result->seconds;
    entry->noise = result->noise[0];
    entry->expected_gain = result->expected_gain;
    DeblurRegion region;
    TRY(image_check_part(shot, "crop", recorder->options.crop, &region, error));
    if (sharp) {
        const Format *format;
        TRY(format_for_output(output, result->image, &recorder->options, &format, error));
        if (!recorder->is_copy)
            TRY(format_round_trip(format, &result->image, &recorder->options, error));
        TRY(measure_region(sharp, shot, region, result->image, entry, error));
    }
    if (recorder->arguments->flags.report)
        TRY(entry_add_previews(entry, shot, region, result->image, error));
    return entry_failed(entry) ? FAIL_MEMORY(error) : DEBLUR_OK;
}
