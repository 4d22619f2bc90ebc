#include "cli/finding.h"

#include "core/numeric.h"
#include "format/format.h"
#include "image/image.h"
#include "options/options.h"

void append_blur_in_words(Buffer *text, const DeblurKernel *kernel)
{
    switch (kernel->family) {
    case DEBLUR_NO_BLUR:
        buffer_append_text(text, "no blur");
        break;
    case DEBLUR_DISK:
        buffer_printf(text, "out of focus, by a radius of %.1f pixels", kernel->size);
        break;
    case DEBLUR_MOTION:
        buffer_printf(text, "a straight motion of %.0f pixels at %.0f degrees", kernel->size, kernel->angle);
        break;
    case DEBLUR_GAUSSIAN:
        buffer_printf(text, "softness, with a sigma of %.1f pixels", kernel->size);
        break;
    case DEBLUR_MOFFAT:
        buffer_printf(text, "seeing, %.1f pixels wide", kernel->size);
        break;
    default:
        buffer_printf(text, "camera shake of %d x %d pixels", kernel->width, kernel->height);
    }
}

DeblurStatus choose_guess(const Arguments *arguments, const DeblurEstimate *found, DeblurEstimate *chosen,
                          DeblurError *error)
{
    for (int place = 1; place < arguments->flags.guess; place++) {
        if (!found->runner_up)
            return FAIL(error, DEBLUR_ERROR_DATA, "there is no guess %d: the search has only %d",
                        arguments->flags.guess, place);
        found = found->runner_up;
    }
    *chosen = *found;
    chosen->sure |= arguments->flags.guess > 0;
    return DEBLUR_OK;
}

void look_only_at(DeblurRegion part, DeblurOptions *options)
{
    if (!part.width)
        return;
    options->crop = part;
    options->region = (DeblurRegion){0};
    options->mask = NULL;
}

static DeblurStatus save_white(const DeblurImage *shot, const char *path, DeblurError *error)
{
    DeblurImage *white;
    TRY(deblur_image_new(shot->width, shot->height, 1, &white, error));
    white->depth = 8;
    for (size_t k = 0; k < image_pixels(white); k++)
        white->samples[k] = 1;
    const DeblurStatus status = deblur_image_save(white, path, NULL, error);
    deblur_image_free(white);
    return status;
}

DeblurStatus save_finding(const Arguments *arguments, const DeblurImage *shot, const DeblurKernel *kernel,
                          DeblurError *error)
{
    if (arguments->flags.save_kernel)
        TRY(deblur_kernel_save(kernel, arguments->flags.save_kernel, error));
    if (arguments->flags.save_grid)
        TRY(deblur_kernel_save_grid(kernel, arguments->flags.save_grid, error));
    if (!arguments->flags.save_mask)
        return DEBLUR_OK;
    return kernel->subject ? deblur_image_save(kernel->subject, arguments->flags.save_mask, NULL, error)
                           : save_white(shot, arguments->flags.save_mask, error);
}

bool can_copy_shot(const DeblurResult *result, const DeblurImage *shot, const char *input, const char *output,
                   const DeblurOptions *options)
{
    const Format *format;
    if (!result->unchanged || format_for_output(output, shot, options, &format, NULL))
        return false;
    const bool asks_for_change = image_is_cropped(result->image) || options->strip ||
                                 (options->depth && options->depth != shot->depth) ||
                                 options->jpeg_quality != options_or_defaults(NULL)->jpeg_quality;
    return !asks_for_change && format == format_by_id(shot->metadata->format) && !packed_ending_length(input);
}
