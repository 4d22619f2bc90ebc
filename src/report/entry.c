#include "report/entry.h"

#include <string.h>

#include "core/names.h"
#include "core/numeric.h"

#define BUFFERS_OF(entry)                                                                                    \
    &(entry)->picture, &(entry)->output, &(entry)->status, &(entry)->blurs, &(entry)->solver,                \
        &(entry)->message, &(entry)->trace, &(entry)->kernels, &(entry)->before.whole,                       \
        &(entry)->before.detail, &(entry)->after.whole, &(entry)->after.detail, &(entry)->setup_name,        \
        &(entry)->variant_name, &(entry)->form, &(entry)->plain, &(entry)->prior, &(entry)->added_noise,     \
        &(entry)->boundary, &(entry)->seed, &(entry)->parameters, &(entry)->other_flags, &(entry)->exhibits

Entry entry_new(void)
{
    return (Entry){.blurred_psnr = NAN,
                   .psnr = NAN,
                   .ssim = NAN,
                   .iterations = NAN,
                   .iterations_to_target = NAN,
                   .iterations_to_exact = NAN,
                   .seconds = NAN,
                   .noise = NAN,
                   .expected_gain = NAN,
                   .iterate_psnr = NAN,
                   .psnr_deviation = NAN};
}

const char *outcome_name(Outcome outcome)
{
    return (const char *[]){"doubtful", "failed", "unchanged", "restored", "skipped"}[outcome];
}

Outcome entry_outcome(const Entry *entry)
{
    for (Outcome outcome = 0; outcome < OUTCOMES; outcome++)
        if (strcmp(buffer_text(&entry->status), outcome_name(outcome)) == 0)
            return outcome;
    return entry->is_doubtful ? DOUBTFUL : RESTORED;
}

void entry_free(Entry *entry)
{
    int count;
    KernelView *kernels = entry_kernels(entry, &count);
    for (int k = 0; k < count; k++) {
        buffer_free(&kernels[k].name);
        buffer_free(&kernels[k].picture);
        buffer_free(&kernels[k].outline);
    }
    Exhibit *exhibits = entry_exhibits(entry, &count);
    for (int k = 0; k < count; k++) {
        buffer_free(&exhibits[k].label);
        deblur_image_free(exhibits[k].image);
    }
    Buffer *const buffers[] = {BUFFERS_OF(entry)};
    for (int k = 0; k < LENGTH(buffers); k++)
        buffer_free(buffers[k]);
}

bool entry_failed(const Entry *entry)
{
    const Buffer *const buffers[] = {BUFFERS_OF(entry)};
    bool failed = false;
    for (int k = 0; k < LENGTH(buffers); k++)
        failed = failed || buffers[k]->failed;
    return failed;
}

bool run_beats(const Entry *a, const Entry *b)
{
    if (!isnan(a->iterations_to_exact) || !isnan(b->iterations_to_exact))
        return isnan(b->iterations_to_exact) || a->iterations_to_exact < b->iterations_to_exact;
    return a->psnr > b->psnr || (isnan(b->psnr) && !isnan(a->psnr));
}

int report_scene_size(const Report *report, int first)
{
    int size = 1;
    while (first + size < report->count &&
           report->entries[first + size].scene == report->entries[first].scene)
        size++;
    return size;
}

static void append_distinct(Buffer *out, const char *before, const Entry *entries, int count, size_t offset)
{
    Names seen = {0};
    buffer_append_text(out, before);
    for (const Entry *entry = entries; entry < entries + count; entry++) {
        const char *text = entry_text(entry, offset);
        if (!*text || names_hold(&seen, text))
            continue;
        buffer_printf(out, "%s%s", seen.count ? ", " : "", text);
        out->failed |= names_add(&seen, text, NULL) != DEBLUR_OK;
    }
    names_free(&seen);
}

void append_conditions(Buffer *out, const Entry *entries, int count)
{
    bool has_run = false; /* a batch may have skipped all */
    for (int k = 0; k < count; k++)
        has_run |= entries[k].form.size > 0;
    if (!has_run)
        return;
    append_distinct(out, "Form: ", entries, count, offsetof(Entry, form));
    append_distinct(out, "; prior: ", entries, count, offsetof(Entry, prior));
    append_distinct(out, "; noise: ", entries, count, offsetof(Entry, added_noise));
    append_distinct(out, "; boundary: ", entries, count, offsetof(Entry, boundary));
    buffer_append_text(out, ".");
}

void append_outcome_counts(Buffer *out, const Entry *entries, int count)
{
    int counts[OUTCOMES] = {0};
    for (int k = 0; k < count; k++)
        counts[entry_outcome(&entries[k])]++;
    buffer_printf(out, "%d restored, %d unchanged, %d doubtful, %d skipped, %d failed", counts[RESTORED],
                  counts[UNCHANGED], counts[DOUBTFUL], counts[SKIPPED], counts[FAILED]);
}
