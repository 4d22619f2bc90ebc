#include "bench/record.h"

#include <ctype.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "blur/kernel.h"
#include "core/file.h"
#include "image/metrics.h"
#include "options/options.h"
#include "options/values.h"
#include "report/preview.h"

/* Moves on through a list such as "10,100". Returns false at its end, and at what is no number. */
static bool next_snapshot(const char **list, long *iteration)
{
    if (!*list || !isdigit((unsigned char)**list))
        return false;
    char *end;
    *iteration = strtol(*list, &end, 10);
    *list = *end == ',' && end[1] ? end + 1 + strspn(end + 1, " ") : end;
    return true;
}

DeblurStatus check_snapshots(Keeping keeping, int iterations, DeblurError *error)
{
    const char *list = keeping.snapshots;
    if (list && !keeping.folder)
        return USAGE(error, "snapshots need a folder; add --save-results DIR");
    for (long iteration; next_snapshot(&list, &iteration);)
        if (iteration > iterations)
            return USAGE(error, "there can be no snapshot at %ld in a run of %d iterations", iteration,
                         iterations);
    return list && *list
               ? USAGE(error, "--snapshots %s: expected iterations, as in 10,100", keeping.snapshots)
               : DEBLUR_OK;
}

/* Whatever a shell or LaTeX would stumble over becomes one underscore. */
static void append_to_file_name(Buffer *path, const char *text, size_t length)
{
    const size_t longest = 60;
    const char *gap = "-";
    for (size_t k = 0; k < length && k < longest; k++) {
        const bool is_kept = isalnum((unsigned char)text[k]) || strchr(".=-", text[k]);
        if (is_kept)
            buffer_printf(path, "%s%c", gap, text[k]);
        gap = is_kept ? "" : "_";
    }
}

static void append_snapshot_path(Buffer *path, const Entry *entry, long iteration)
{
    const char *result = buffer_text(&entry->output), *ending = path_ending(result);
    buffer_printf(path, "%.*s-n%ld%s", (int)(ending - result), result, iteration, ending);
}

DeblurStatus record_name_files(const Record *record, int number, bool has_floats, Names *paths,
                               DeblurError *error)
{
    Entry *entry = record->entry;
    if (!record->keeping.folder)
        return DEBLUR_OK;
    const char *picture = path_name(buffer_text(&entry->picture));
    buffer_printf(&entry->output, "%s/%03d", record->keeping.folder, number);
    append_to_file_name(&entry->output, picture, (size_t)(path_ending(picture) - picture));
    append_to_file_name(&entry->output, buffer_text(&entry->setup_name), entry->setup_name.size);
    append_to_file_name(&entry->output, buffer_text(&entry->variant_name), entry->variant_name.size);
    buffer_append_text(&entry->output, has_floats ? ".tif" : ".png");
    DeblurStatus status =
        entry->output.failed ? FAIL_MEMORY(error) : names_add(paths, buffer_text(&entry->output), error);
    const char *list = record->keeping.snapshots;
    for (long iteration; !status && next_snapshot(&list, &iteration);) {
        Buffer path = {0};
        append_snapshot_path(&path, entry, iteration);
        status = path.failed ? FAIL_MEMORY(error) : names_add(paths, buffer_text(&path), error);
        buffer_free(&path);
    }
    return status;
}

static DeblurStatus save_picture(const Record *record, const DeblurImage *image, const Buffer *path,
                                 DeblurError *error)
{
    DeblurOptions options = *options_or_defaults(NULL);
    options.depth = record->depth;
    return path->failed ? FAIL_MEMORY(error) : deblur_image_save(image, buffer_text(path), &options, error);
}

static void look_at_iterate(Record *record, const DeblurIteration *iteration, double *ssim)
{
    DeblurMetrics metrics;
    if (record->keeping.ssim && !deblur_metrics(record->sharp, iteration->image, &metrics, &record->failure))
        *ssim = metrics.ssim;
    const char *list = record->keeping.snapshots;
    for (long wanted; next_snapshot(&list, &wanted);) {
        if (wanted != iteration->index)
            continue;
        Buffer path = {0};
        append_snapshot_path(&path, record->entry, wanted);
        save_picture(record, iteration->image, &path, &record->failure);
        buffer_free(&path);
    }
}

void record_iteration(Record *record, const DeblurIteration *iteration)
{
    Entry *entry = record->entry;
    if (record->target_psnr > 0 && iteration->psnr >= record->target_psnr &&
        isnan(entry->iterations_to_target))
        entry->iterations_to_target = iteration->index;
    entry->iterations_to_exact = iteration->exact ? fmin(entry->iterations_to_exact, iteration->index) : NAN;
    entry->iterate_psnr = iteration->psnr;
    entry->seconds = iteration->seconds;
    TracePoint point = {iteration->index,        iteration->psnr,         .ssim = NAN,
                        iteration->cauchy_error, iteration->figure_error, iteration->residual,
                        iteration->seconds};
    if (iteration->image)
        look_at_iterate(record, iteration, &point.ssim);
    if (record->keeping.trace)
        buffer_append(&entry->trace, &point, sizeof point);
}

DeblurStatus record_blur(const Record *record, const DeblurKernel *kernel, DeblurError *error)
{
    Entry *entry = record->entry;
    buffer_append_text(&entry->blurs, entry->blurs.size ? " + " : "");
    kernel_append_name(&entry->blurs, kernel);
    return record->keeping.previews ? entry_add_kernel_view(entry, kernel, error) : DEBLUR_OK;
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
static const DeblurImage *shot_to_beat(const Record *record, DeblurImage *const *shots, int count,
                                       const DeblurImage *sharp)
{
    const DeblurImage *best = shots[0];
    if (!record->sharp || count == 1)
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

/* Takes the label over. */
static DeblurStatus add_exhibit(Entry *entry, Exhibit exhibit, const DeblurImage *image, DeblurError *error)
{
    Exhibit *kept = (Exhibit *)buffer_extend(&entry->exhibits, sizeof *kept);
    if (!kept) {
        buffer_free(&exhibit.label);
        return FAIL_MEMORY(error);
    }
    *kept = exhibit;
    return image_crop(image, image_region(image), &kept->image, error);
}

/* The runs of one setup have the same copies, so only the first keeps them. */
static DeblurStatus keep_exhibits(const Record *record, const DeblurResult *result, int count,
                                  DeblurError *error)
{
    Entry *entry = record->entry;
    const DeblurImage *sharp = record->sharp;
    if (entry->variant == 0 && entry->setup == 0) {
        Exhibit original = {EXHIBIT_ORIGINAL, .psnr = NAN};
        buffer_append_text(&original.label, "Original");
        TRY(add_exhibit(entry, original, sharp, error));
    }
    for (int i = 0; entry->variant == 0 && i < count; i++) {
        Exhibit copy = {EXHIBIT_BLURRED, .psnr = finite_psnr(image_psnr(sharp, result->blurred[i]), sharp)};
        buffer_append_text(&copy.label, "Blurred: ");
        kernel_append_name(&copy.label, record->kernels[i]);
        if (result->noise[i] > 0)
            buffer_printf(&copy.label, ", noise %g", result->noise[i]);
        TRY(add_exhibit(entry, copy, result->blurred[i], error));
    }
    Exhibit restored = {EXHIBIT_RESULT, .psnr = entry->psnr};
    buffer_printf(&restored.label, "%s\n%s", buffer_text(&entry->variant_name),
                  buffer_text(&entry->setup_name));
    return add_exhibit(entry, restored, result->image, error);
}

DeblurStatus record_result(const Record *record, const DeblurResult *result, DeblurImage *const *shots,
                           int count, const DeblurImage *sharp, DeblurRegion region, DeblurError *error)
{
    if (record->failure.status)
        return FAIL(error, record->failure.status, "%s", record->failure.message);
    Entry *entry = record->entry;
    const DeblurImage *shot = shot_to_beat(record, shots, count, sharp);
    entry->iterations = result->iterations;
    entry->noise = result->noise[0];
    entry->expected_gain = result->expected_gain;
    /* An experiment's time is the solver's own, where the iterations have told it. */
    if (!record->sharp || isnan(entry->seconds))
        entry->seconds = result->seconds;
    if (sharp)
        TRY(measure_region(sharp, shot, region, result->image, entry, error));
    if (record->keeping.previews)
        TRY(entry_add_previews(entry, shot, region, result->image, error));
    if (record->keeping.exhibits && record->sharp)
        TRY(keep_exhibits(record, result, count, error));
    if (record->keeping.folder)
        TRY(save_picture(record, result->image, &entry->output, error));
    return entry_failed(entry) ? FAIL_MEMORY(error) : DEBLUR_OK;
}
