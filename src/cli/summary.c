#include "cli/summary.h"

#include <math.h>
#include <string.h>

#include "blur/psf.h"
#include "cli/console.h"
#include "cli/finding.h"
#include "core/file.h"
#include "estimate/doubts.h"

/* Consumes the line, which may be empty. */
static void tell_doubt(const Recorder *recorder, const char *name, Buffer *line)
{
    buffer_truncate(line, strcspn(buffer_text(line), "\n"));
    if (line->size)
        recorder_doubt(recorder, name, buffer_text(line));
    buffer_free(line);
}

static void append_remarks(Buffer *text, const DeblurEstimate *estimate)
{
    buffer_append_text(text, estimate->linear ? " in linear light" : "");
    if (estimate->shoulder > 0)
        buffer_printf(text, " with a shoulder of %g", estimate->shoulder);
    if (estimate->stars)
        buffer_printf(text, " (FWHM %g pixels, from %d star%s)", estimate->kernel->size, estimate->stars,
                      estimate->stars > 1 ? "s" : "");
    if (estimate->family != DEBLUR_NO_BLUR)
        buffer_printf(text, ", confidence %.2f", estimate->confidence);
    if (psf_varies(estimate->kernel) || estimate->kernel->subject)
        buffer_append_text(text, "; it varies: ");
    psf_append_variation(text, estimate->kernel);
}

void tell_estimate(const Recorder *recorder, const char *path, const DeblurEstimate *estimate)
{
    const char *name = path_display(path);
    const bool is_plain = speaks_plainly(recorder->arguments);
    Buffer finding = {0}, doubt = {0};
    if (is_plain || estimate->family == DEBLUR_NO_BLUR)
        append_blur_in_words(&finding, estimate->kernel);
    else
        buffer_printf(&finding, "%s%s", estimate->kernel->label,
                      estimate->family == DEBLUR_DISK ? " (out of focus)" : "");
    append_remarks(&finding, estimate);
    if (estimate->sure && !is_plain)
        print_note("%s: found %s", name, buffer_text(&finding));
    else if (estimate->sure && recorder->alone)
        print_line("Found   %s", buffer_text(&finding));
    buffer_free(&finding);
    append_doubt_of_estimate(&doubt, estimate);
    tell_doubt(recorder, name, &doubt);
}

void tell_outcome(const Recorder *recorder, const Names *shots, const DeblurEstimate *estimate,
                  const DeblurResult *result, bool *was_doubted)
{
    const char *name = path_display(shots->items[0]);
    Buffer doubt = {0};
    for (int i = 1; i < shots->count; i++) {
        if (result->stray[i])
            buffer_printf(&doubt, "%s does not show the same scene as %s, and is left out",
                          path_display(shots->items[i]), name);
        tell_doubt(recorder, NULL, &doubt);
    }
    if (!*was_doubted) /* once for a stack */
        append_doubt_of_result(&doubt, result);
    *was_doubted |= doubt.size > 0;
    tell_doubt(recorder, name, &doubt);
    if (!estimate || !result->unchanged)
        return;
    buffer_truncate(&recorder->entry->message, 0);
    buffer_append_text(&recorder->entry->message, estimate->sure ? "no blur found" : "unsure of the blur");
    if (!estimate->sure)
        print_warning(
            "%s is left as it is; try --estimate-from on a detailed part, --auto=FAMILY, or deblur view",
            name);
    else if (!speaks_plainly(recorder->arguments))
        recorder_note(recorder, "the picture is left as it is");
}

static void print_shot(const DeblurResult *result, int index, bool aligned)
{
    Buffer line = {0};
    buffer_printf(&line, "shot %-10d noise %.2f", index + 1, result->noise[index]);
    if (index > 0 && aligned)
        buffer_printf(&line, "  shift %+.2f,%+.2f  exposure %.3f", result->shift_x[index],
                      result->shift_y[index], result->exposure[index]);
    if (isfinite(result->white[index]))
        buffer_printf(&line, "  white %g", result->white[index]);
    else
        buffer_append_text(&line, "  white none");
    buffer_printf(&line, "  left out %zu%s", result->left_out[index],
                  result->noise_grows[index] ? "  (the noise grows with the light)" : "");
    if (result->turn[index] != 0)
        buffer_printf(&line, "  turn %+.2f", result->turn[index]);
    if (result->moved[index] > 0)
        buffer_printf(&line, "  moved %.0f%%", 100 * result->moved[index]);
    print_line("%s", buffer_text(&line));
    buffer_free(&line);
}

void print_written(const Recorder *recorder)
{
    const Entry *entry = recorder->entry;
    const char *output = buffer_text(&entry->output);
    if (speaks_plainly(recorder->arguments))
        print_line("Wrote   %s%s, in %.1f s", path_is_stream(output) ? "standard output" : output,
                   entry_outcome(entry) == UNCHANGED ? ", unchanged" : "", entry->seconds);
}

void print_summary(const Recorder *recorder, int shots, const DeblurResult *result)
{
    const Entry *entry = recorder->entry;
    const bool has_figures = prints_figures(recorder->arguments);
    for (int i = 0; has_figures && !result->unchanged && i < shots; i++)
        print_shot(result, i, recorder->options.align);
    if (recorder->options.reference) {
        print_line("blurred         PSNR %7.3f dB", entry->blurred_psnr);
        print_line("restored        PSNR %7.3f dB  SSIM %.4f", entry->psnr, entry->ssim);
    }
    if (has_figures)
        print_line("time            %.3f s for %d iterations of %s", entry->seconds, result->iterations,
                   buffer_text(&entry->solver));
    if (speaks_plainly(recorder->arguments) && !result->unchanged && !isnan(result->expected_gain))
        print_line("Expect  %s (%+.1f dB)", gain_in_words(result->expected_gain), result->expected_gain);
    print_written(recorder);
}
