#include "blur/kernel_file.h"

#include <strings.h>

#include "blur/grid.h"
#include "blur/grid_file.h"
#include "blur/kernel.h"
#include "blur/matrix_text.h"
#include "blur/measured.h"
#include "core/file.h"
#include "core/listener.h"
#include "core/numeric.h"
#include "format/foreign.h"
#include "format/format.h"
#include "image/values.h"
#include "options/options.h"

static DeblurStatus kernel_from_picture(const Buffer *contents, DeblurKernel **kernel, DeblurError *error)
{
    DeblurImage *image;
    TRY(image_decode_within("", contents, square(LARGEST_PADDED_SIDE), &image, error));
    const DeblurStatus status = kernel_allocate_padded(image->width, image->height, kernel, error);
    const ValueLine line = value_line(image);
    for (size_t k = 0; !status && k < image_samples(image); k++) {
        const size_t pixel = k % image_pixels(image);
        const double light = image->samples[k] + line.offset / line.step;
        if (!isnan(light) || !image->metadata->voids.are_kept)
            (*kernel)->weights[pixel] += light * (image->alpha ? image->alpha[pixel] : 1);
    }
    deblur_image_free(image);
    return status;
}

/* Without `changes`, the file is taken as it is. */
static DeblurStatus load(const char *path, const Listener *listener, Buffer *changes, DeblurKernel **kernel,
                         DeblurError *error)
{
    *kernel = NULL;
    Buffer contents = {0}, remark = {0};
    TRY(file_read(path, &contents, error));
    const bool is_picture =
        contents.size == 0 || format_by_content(contents.bytes, contents.size) || has_foreign_ending(path);
    const bool is_grid = !is_picture && is_grid_file(&contents);
    DeblurStatus status = is_picture ? kernel_from_picture(&contents, kernel, error)
                          : is_grid
                              ? grid_file_parse(&contents, kernel, error)
                              : matrix_text_parse(contents.bytes, contents.size, &remark, kernel, error);
    if (remark.size)
        note(listener, "%s: %s", path_display(path), buffer_text(&remark));
    buffer_free(&remark);
    buffer_free(&contents);
    if (!status && changes && !is_grid && (status = kernel_tidy(*kernel, changes, error))) {
        deblur_kernel_free(*kernel);
        *kernel = NULL;
    }
    if (!status)
        status = kernel_finish(kernel, error, "-k %s", path);
    if (status)
        error_prefix(error, "%s", path_display(path));
    return status;
}

DeblurStatus deblur_kernel_load(const char *path, DeblurKernel **kernel, DeblurError *error)
{
    return load(path, &(Listener){0}, NULL, kernel, error);
}

DeblurStatus deblur_kernel_load_measured(const char *path, const DeblurOptions *options,
                                         DeblurKernel **kernel, DeblurError *error)
{
    options = options_or_defaults(options);
    const Listener listener = listener_of(options);
    Buffer changes = {0};
    const DeblurStatus status =
        load(path, &listener, options->refine_blur && !options->plain ? &changes : NULL, kernel, error);
    if (!status && changes.size)
        note(&listener, "%s: %s; --exact-blur takes the file as it is", path_display(path),
             buffer_text(&changes));
    buffer_free(&changes);
    return status;
}

DeblurStatus kernel_to_image(const DeblurKernel *kernel, DeblurImage **image, DeblurError *error)
{
    TRY(deblur_image_new(kernel->width, kernel->height, 1, image, error));
    double peak = 0;
    for (size_t k = 0; k < kernel_taps(kernel); k++)
        peak = fmax(peak, kernel->weights[k]);
    for (size_t k = 0; k < kernel_taps(kernel); k++)
        (*image)->samples[k] = (float)(kernel->weights[k] / peak);
    (*image)->depth = 16;
    return DEBLUR_OK;
}

DeblurStatus psf_to_image(const DeblurKernel *kernel, DeblurImage **image, DeblurError *error)
{
    const float line = 0.25F;
    const int side = kernel_extent(kernel) + 1, columns = grid_columns(kernel);
    if (!kernel->grid)
        return kernel_to_image(kernel, image, error);
    TRY(deblur_image_new(columns * side + 1, kernel->rows * side + 1, 1, image, error));
    for (size_t k = 0; k < image_pixels(*image); k++)
        (*image)->samples[k] = line;
    for (int k = 0; k < grid_size(kernel); k++) {
        const DeblurKernel *own = kernel->grid[k];
        const double peak = own->weights[kernel_peak(own)];
        for (int y = 1; y < side; y++)
            for (int x = 1; x < side; x++)
                (*image)->samples[at(k % columns * side + x, k / columns * side + y, (*image)->width)] =
                    (float)(kernel_weight(own, x - side / 2 + own->width / 2,
                                          y - side / 2 + own->height / 2) /
                            peak);
    }
    (*image)->depth = 8;
    return DEBLUR_OK;
}

static bool names_text(const char *path)
{
    return path_is_stream(path) || strcasecmp(path_ending(path), ".csv") == 0 ||
           strcasecmp(path_ending(path), ".txt") == 0;
}

DeblurStatus kernel_check_output(const char *path, DeblurError *error)
{
    if (!names_text(path) && !format_by_ending(path))
        return FAIL(error, DEBLUR_ERROR_ARGUMENT,
                    "%s: unknown kernel format; end the name in .csv, .txt, .png, .tif or .fits", path);
    return file_check_writable(path, error);
}

static DeblurStatus save_text(const DeblurKernel *kernel, const char *path, DeblurError *error)
{
    Buffer text = {0};
    matrix_text_append(&text, kernel);
    const DeblurStatus status = file_write(path, &text, error);
    buffer_free(&text);
    return status;
}

DeblurStatus deblur_kernel_save(const DeblurKernel *kernel, const char *path, DeblurError *error)
{
    TRY(kernel_check_output(path, error));
    if (names_text(path))
        return save_text(kernel, path, error);
    DeblurImage *image;
    TRY(kernel_to_image(kernel, &image, error));
    image->depth = format_by_ending(path)->max_depth;
    const DeblurStatus status = deblur_image_save(image, path, NULL, error);
    deblur_image_free(image);
    return status;
}
