#include "report/preview.h"

#include "blur/kernel.h"
#include "blur/kernel_file.h"
#include "blur/psf.h"
#include "core/numeric.h"
#include "format/format.h"
#include "format/save.h"
#include "measure/grey.h"
#include "options/options.h"

enum { LARGEST_SIDE = 800, DETAIL_SIDE = 320 };

void append_base64(Buffer *out, const Buffer *data)
{
    static const char digits[] = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";
    unsigned char *to = buffer_extend(out, (data->size + 2) / 3 * 4);
    for (size_t k = 0; to && k < data->size; k += 3) {
        const size_t left = data->size - k;
        const unsigned char *from = data->bytes + k;
        const int bits = from[0] << 16 | (left > 1 ? from[1] << 8 : 0) | (left > 2 ? from[2] : 0);
        for (size_t digit = 0; digit < 4; digit++)
            *to++ = digit <= left ? (unsigned char)digits[bits >> (18 - 6 * digit) & 63] : '=';
    }
}

/* Consumes the picture. */
static DeblurStatus embed(Buffer *uri, DeblurImage *image, FormatId format, DeblurError *error)
{
    Buffer contents = {0};
    image->depth = 8;
    const DeblurStatus status =
        format_encode(format_by_id(format), image, options_or_defaults(NULL), &contents, error);
    buffer_printf(uri, "data:image/%s;base64,", format == FORMAT_PNG ? "png" : "jpeg");
    append_base64(uri, &contents);
    buffer_free(&contents);
    deblur_image_free(image);
    return status;
}

DisplayRange display_range(const DeblurImage *image)
{
    DisplayRange range = {INFINITY, -INFINITY};
    for (size_t k = 0; image->depth != 8 && k < image_samples(image); k++)
        range = (DisplayRange){fminf(range.black, image->samples[k]), fmaxf(range.white, image->samples[k])};
    const bool has_own_scale = range.black < -0.5F || range.white > 1.5F || range.white < 0.25F;
    return range.white > range.black && has_own_scale ? range : (DisplayRange){0, 1};
}

DeblurStatus region_for_display(const DeblurImage *image, DeblurRegion region, int factor,
                                DisplayRange levels, DeblurImage **shown, DeblurError *error)
{
    DeblurImage *small;
    TRY(deblur_image_new(divide_up(region.width, factor), divide_up(region.height, factor), image->channels,
                         &small, error));
    for (int c = 0; c < image->channels; c++)
        for (int y = 0; y < small->height; y++)
            for (int x = 0; x < small->width; x++) {
                const DeblurRegion cell = region_intersect(
                    region, (DeblurRegion){region.x + x * factor, region.y + y * factor, factor, factor});
                float sum = 0;
                for (int j = cell.y; j < cell.y + cell.height; j++)
                    for (int i = cell.x; i < cell.x + cell.width; i++)
                        sum += image_plane(image, c)[at(i, j, image->width)];
                image_plane(small, c)[at(x, y, small->width)] =
                    (sum / (float)(cell.width * cell.height) - levels.black) / (levels.white - levels.black);
            }
    *shown = small;
    return DEBLUR_OK;
}

static DeblurStatus embed_region(Buffer *uri, const DeblurImage *image, DeblurRegion region, int factor,
                                 DisplayRange levels, FormatId format, DeblurError *error)
{
    DeblurImage *shown;
    TRY(region_for_display(image, region, factor, levels, &shown, error));
    return embed(uri, shown, format, error);
}

DeblurStatus entry_add_previews(Entry *entry, const DeblurImage *before, DeblurRegion region,
                                const DeblurImage *after, DeblurError *error)
{
    const int factor = divide_up(max_int(region.width, region.height), LARGEST_SIDE);
    const DisplayRange levels = display_range(before);
    TRY(embed_region(&entry->before.whole, before, region, factor, levels, FORMAT_JPEG, error));
    TRY(embed_region(&entry->after.whole, after, image_region(after), factor, levels, FORMAT_JPEG, error));
    if (factor == 1)
        return DEBLUR_OK;
    DeblurRegion detail;
    if (!choose_windows(before, region, DETAIL_SIDE, DETAIL_SIDE, true, &detail, 1))
        return FAIL_MEMORY(error);
    TRY(embed_region(&entry->before.detail, before, detail, 1, levels, FORMAT_PNG, error));
    detail.x -= region.x;
    detail.y -= region.y;
    return embed_region(&entry->after.detail, after, detail, 1, levels, FORMAT_PNG, error);
}

DeblurStatus embed_kernel(Buffer *uri, const DeblurKernel *kernel, DeblurError *error)
{
    DeblurImage *image;
    TRY(psf_to_image(kernel, &image, error));
    return embed(uri, image, FORMAT_PNG, error);
}

DeblurStatus entry_add_kernel_view(Entry *entry, const DeblurKernel *kernel, DeblurError *error)
{
    KernelView *view = (KernelView *)buffer_extend(&entry->kernels, sizeof *view);
    if (!view)
        return FAIL_MEMORY(error);
    *view = (KernelView){.varies = psf_varies(kernel)};
    psf_describe_size(kernel, view->size, sizeof view->size);
    kernel_append_name(&view->name, kernel);
    TRY(embed_kernel(&view->picture, kernel, error));
    const DeblurImage *subject = kernel->subject;
    if (subject)
        TRY(embed_region(&view->outline, subject, image_region(subject),
                         divide_up(max_int(subject->width, subject->height), DETAIL_SIDE),
                         (DisplayRange){0, 1}, FORMAT_PNG, error));
    return view->outline.failed || view->name.failed || view->picture.failed ? FAIL_MEMORY(error) : DEBLUR_OK;
}
