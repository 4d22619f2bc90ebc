#include "cli/summary.h"

#include <math.h>
#include <string.h>

#include "cli/console.h"
#include "cli/finding.h"
#include "core/file.h"
#include "estimate/doubts.h"

/* Consumes the line, which may be empty. */
static void print_doubt(const char *name, Buffer *line)
{
    if (line->size)
        print_warning("%s: %.*s", name, (int)strcspn(buffer_text(line), "\n"), buffer_text(line));
    buffer_free(line);
}

void tell_estimate(const char *path, const DeblurEstimate *estimate)
{
    const char *name = path_display(path);
    Buffer remark = {0}, variation = {0}, doubt = {0};
    buffer_printf(&remark, "%s%s", estimate->family == DEBLUR_DISK ? " (out of focus)" : "",
                  estimate->linear ? " in linear light" : "");
    if (estimate->stars)
        buffer_printf(&remark, " (FWHM %g pixels, from %d star%s)", estimate->kernel->size, estimate->stars,
                      estimate->stars > 1 ? "s" : "");
    append_variation(&variation, estimate->kernel);
    if (estimate->sure && estimate->family == DEBLUR_NO_BLUR)
        print_note("%s: found no blur", name);
    else if (estimate->sure)
        print_note("%s: found %s%s, confidence %.2f%s%s", name, estimate->kernel->label, buffer_text(&remark),
                   estimate->confidence, variation.size ? "; it varies: " : "", buffer_text(&variation));
    buffer_free(&remark);
    buffer_free(&variation);
    append_doubt_of_estimate(&doubt, estimate);
    print_doubt(name, &doubt);
}

void tell_outcome(const Recorder *recorder, const Names *shots, const DeblurEstimate *estimate,
                  const DeblurResult *result, bool *was_doubted)
{
    const char *name = path_display(shots->items[0]);
    for (int i = 1; i < shots->count; i++)
        if (result->stray[i])
            print_warning("%s does not show the same scene as %s, and is left out",
                          path_display(shots->items[i]), name);
    Buffer doubt = {0};
    append_doubt_of_result(&doubt, result);
    if (*was_doubted) /* once for a stack */
        buffer_truncate(&doubt, 0);
    *was_doubted |= doubt.size > 0;
    print_doubt(name, &doubt);
    if (!estimate || !result->unchanged)
        return;
    buffer_append_text(&recorder->entry->message, estimate->sure ? "no blur found" : "unsure of the blur");
    if (estimate->sure)
        recorder_note(recorder, "the picture is left as it is");
    else
        print_warning(
            "%s is left as it is; try --estimate-from on a detailed part, --auto=FAMILY, or deblur view",
            name);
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

void print_summary(const Recorder *recorder, int shots, const DeblurResult *result)
{
    const Entry *entry = recorder->entry;
    for (int i = 0; !result->unchanged && i < shots; i++)
        print_shot(result, i, recorder->options.align);
    if (recorder->options.reference) {
        print_line("blurred         PSNR %7.3f dB", entry->blurred_psnr);
        print_line("restored        PSNR %7.3f dB  SSIM %.4f", entry->psnr, entry->ssim);
    }
    print_line("time            %.3f s for %d iterations of %s", entry->seconds, result->iterations,
               buffer_text(&entry->solver));
}
