#include "report/entry.h"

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
                   .seconds = NAN,
                   .noise = NAN};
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

int report_scene_size(const Report *report, int first)
{
    int size = 1;
    while (first + size < report->count &&
           report->entries[first + size].scene == report->entries[first].scene)
        size++;
    return size;
}
