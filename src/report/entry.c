#include "report/entry.h"

#include <string.h>

#include "core/numeric.h"

#define BUFFERS_OF(entry)                                                                                    \
    &(entry)->picture, &(entry)->output, &(entry)->status, &(entry)->blurs, &(entry)->solver,                \
        &(entry)->message, &(entry)->trace, &(entry)->kernels, &(entry)->before.whole,                       \
        &(entry)->before.detail, &(entry)->after.whole, &(entry)->after.detail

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
                   .expected_gain = NAN};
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

bool runs_beat(const Entry *a, const Entry *b, int count, int step)
{
    double exact[2] = {0}, iterations[2] = {0}, psnr[2] = {0};
    for (int side = 0; side < 2; side++)
        for (int k = 0; k < count; k++) {
            const Entry *run = (side ? b : a) + at(0, k, step);
            const bool is_exact = !isnan(run->iterations_to_exact);
            exact[side] += is_exact;
            iterations[side] += is_exact ? run->iterations_to_exact : 0;
            psnr[side] += is_exact ? 0 : isnan(run->psnr) ? -INFINITY : run->psnr;
        }
    return exact[0] != exact[1]             ? exact[0] > exact[1]
           : iterations[0] != iterations[1] ? iterations[0] < iterations[1]
                                            : psnr[0] > psnr[1];
}

int report_scene_size(const Report *report, int first)
{
    int size = 1;
    while (first + size < report->count &&
           report->entries[first + size].scene == report->entries[first].scene)
        size++;
    return size;
}
