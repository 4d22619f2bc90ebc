#include "blur/psf.h"

#include <stdio.h>

#include "blur/grid.h"
#include "blur/kernel.h"
#include "core/numeric.h"
#include "image/image.h"

const DeblurKernel *psf_in_window(const DeblurKernel *psf, DeblurRegion window, int width, int height)
{
    return grid_nearest(psf, (FramePoint){(window.x + window.width / 2.0) / width,
                                          (window.y + window.height / 2.0) / height});
}

double psf_mean(const DeblurKernel *psf, double (*measure)(const DeblurKernel *))
{
    double mean = 0;
    for (int k = 0; k < grid_size(psf); k++)
        mean += measure(grid_kernel(psf, k)) / grid_size(psf);
    return mean;
}

static const DeblurKernel *nearest_in_spread(const DeblurKernel *psf, double spread)
{
    const DeblurKernel *best = grid_kernel(psf, 0);
    for (int k = 1; k < grid_size(psf); k++)
        if (fabs(kernel_spread(psf->grid[k]) - spread) < fabs(kernel_spread(best) - spread))
            best = psf->grid[k];
    return best;
}

const DeblurKernel *psf_sharpest(const DeblurKernel *psf)
{
    return nearest_in_spread(psf, 0);
}

const DeblurKernel *psf_typical(const DeblurKernel *psf)
{
    return nearest_in_spread(psf, psf_mean(psf, kernel_spread));
}

DeblurStatus psf_copy(const DeblurKernel *psf, DeblurKernel **copy, DeblurError *error)
{
    if (!psf->grid)
        return kernel_copy(psf, copy, error);
    TRY(deblur_kernel_grid(psf->columns, psf->rows, (const DeblurKernel *const *)psf->grid, copy, error));
    return grid_set_main(copy, psf, error);
}

typedef struct Shrinking {
    const DeblurKernel *psf;
    double factor;
} Shrinking;

static DeblurStatus shrink_one(const void *context, int index, DeblurKernel **kernel, DeblurError *error)
{
    const Shrinking *how = context;
    return kernel_shrink(grid_kernel(how->psf, index), how->factor, kernel, error);
}

DeblurStatus psf_shrink(const DeblurKernel *psf, double factor, DeblurKernel **small, DeblurError *error)
{
    TRY(grid_make(grid_columns(psf), grid_rows(psf), shrink_one, &(Shrinking){psf, factor}, small, error));
    (*small)->uncertainty = psf->uncertainty;
    return DEBLUR_OK;
}

typedef struct Transforming {
    const DeblurKernel *psf;
    const double *map;
} Transforming;

static DeblurStatus transform_one(const void *context, int index, DeblurKernel **kernel, DeblurError *error)
{
    const Transforming *how = context;
    return kernel_transform(grid_kernel(how->psf, index), how->map, kernel, error);
}

DeblurStatus psf_transform(const DeblurKernel *psf, const double map[4], DeblurKernel **moved,
                           DeblurError *error)
{
    return grid_make(grid_columns(psf), grid_rows(psf), transform_one, &(Transforming){psf, map}, moved,
                     error);
}

typedef struct CuttingOut {
    const DeblurKernel *psf;
    const DeblurImage *frame;
    DeblurRegion window;
    double factor;
    int columns, rows;
} CuttingOut;

static DeblurStatus cut_out_one(const void *context, int index, DeblurKernel **kernel, DeblurError *error)
{
    const CuttingOut *how = context;
    const DeblurRegion window = how->window;
    const FramePoint in_window = grid_point(how->columns, how->rows, index);
    const FramePoint in_frame = {(window.x + in_window.x * window.width) / how->frame->width,
                                 (window.y + in_window.y * window.height) / how->frame->height};
    const DeblurKernel *nearest = grid_nearest(how->psf, in_frame);
    return how->factor > 1 ? kernel_shrink(nearest, how->factor, kernel, error)
                           : kernel_copy(nearest, kernel, error);
}

DeblurStatus psf_cut_out(const DeblurKernel *psf, const DeblurImage *frame, DeblurRegion window,
                         double factor, DeblurKernel **part, DeblurError *error)
{
    const int columns = 1 + divide_up((grid_columns(psf) - 1) * window.width, frame->width);
    const int rows = 1 + divide_up((grid_rows(psf) - 1) * window.height, frame->height);
    TRY(grid_make(columns, rows, cut_out_one, &(CuttingOut){psf, frame, window, factor, columns, rows}, part,
                  error));
    (*part)->uncertainty = psf->uncertainty;
    return DEBLUR_OK;
}

void psf_describe_size(const DeblurKernel *psf, char *text, size_t size)
{
    if (psf->grid)
        snprintf(text, size, "varies over the frame: %d \u00d7 %d kernels", psf->columns, psf->rows);
    else
        snprintf(text, size, "%d \u00d7 %d", psf->width, psf->height);
}

static DeblurRegion bounds_of_white(const DeblurImage *mask)
{
    DeblurRegion box = {0};
    for (int y = 0; y < mask->height; y++)
        for (int x = 0; x < mask->width; x++)
            if (mask->samples[at(x, y, mask->width)] > 0)
                box = region_unite(box, (DeblurRegion){x, y, 1, 1});
    return box;
}

void psf_append_variation(Buffer *text, const DeblurKernel *psf)
{
    if (psf->subject) {
        const DeblurRegion box = bounds_of_white(psf->subject);
        buffer_printf(text, "a moving subject in %dx%d+%d+%d", box.width, box.height, box.x, box.y);
    } else if (psf->grid) {
        if (psf->family == DEBLUR_GAUSSIAN)
            buffer_printf(text, "softer toward the corners, up to %s", psf->grid[0]->label);
        else
            buffer_append_text(text, psf->family == DEBLUR_DISK ? "with depth" : "a camera that turned");
        buffer_printf(text, ", %d x %d kernels", psf->columns, psf->rows);
    }
}
