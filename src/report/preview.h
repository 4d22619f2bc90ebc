/* Pictures small enough to embed in a page. */
#ifndef DEBLUR_REPORT_PREVIEW_H
#define DEBLUR_REPORT_PREVIEW_H

#include "report/entry.h"

/* The samples that show as black and white. Floats or counts on a scale of their own are stretched, to show
 * at all. */
typedef struct DisplayRange {
    float black, white;
} DisplayRange;

DisplayRange display_range(const DeblurImage *image);

/* Averages squares of `factor` pixels a side, and takes the range to 0 and 1. */
DeblurStatus region_for_display(const DeblurImage *image, DeblurRegion region, int factor,
                                DisplayRange levels, DeblurImage **shown, DeblurError *error);

void append_base64(Buffer *out, const Buffer *data);

/* As a data URI, with all the kernels of a grid side by side. */
DeblurStatus embed_kernel(Buffer *uri, const DeblurKernel *kernel, DeblurError *error);

/* `region` is the part of `before` that `after` shows. */
DeblurStatus entry_add_previews(Entry *entry, const DeblurImage *before, DeblurRegion region,
                                const DeblurImage *after, DeblurError *error);
DeblurStatus entry_add_kernel_view(Entry *entry, const DeblurKernel *kernel, DeblurError *error);

#endif
