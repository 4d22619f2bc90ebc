#include "blur/grid.h"

#include <stdlib.h>

#include "blur/kernel.h"
#include "core/memory.h"
#include "core/numeric.h"

FramePoint grid_point(int columns, int rows, int index)
{
    const int column = index % columns, row = index / columns;
    return (FramePoint){columns > 1 ? column / (columns - 1.0) : 0.5, rows > 1 ? row / (rows - 1.0) : 0.5};
}

const DeblurKernel *grid_nearest(const DeblurKernel *kernel, FramePoint point)
{
    const int columns = grid_columns(kernel), column = (int)lround(clamp(point.x, 0, 1) * (columns - 1));
    return grid_kernel(kernel,
                       (int)lround(clamp(point.y, 0, 1) * (grid_rows(kernel) - 1)) * columns + column);
}

static const DeblurKernel *nearest_in_spread(const DeblurKernel *kernel, double spread)
{
    const DeblurKernel *best = grid_kernel(kernel, 0);
    for (int k = 1; k < grid_size(kernel); k++)
        if (fabs(kernel_spread(kernel->grid[k]) - spread) < fabs(kernel_spread(best) - spread))
            best = kernel->grid[k];
    return best;
}

const DeblurKernel *grid_in_window(const DeblurKernel *kernel, DeblurRegion window, int width, int height)
{
    return grid_nearest(kernel, (FramePoint){(window.x + window.width / 2.0) / width,
                                             (window.y + window.height / 2.0) / height});
}

const DeblurKernel *grid_sharpest(const DeblurKernel *kernel)
{
    return nearest_in_spread(kernel, 0);
}

double grid_mean(const DeblurKernel *kernel, double (*measure)(const DeblurKernel *))
{
    double mean = 0;
    for (int k = 0; k < grid_size(kernel); k++)
        mean += measure(grid_kernel(kernel, k)) / grid_size(kernel);
    return mean;
}

const DeblurKernel *grid_typical(const DeblurKernel *kernel)
{
    return nearest_in_spread(kernel, grid_mean(kernel, kernel_spread));
}

DeblurStatus grid_set_main(DeblurKernel **kernel, const DeblurKernel *main, DeblurError *error)
{
    DeblurKernel *old = *kernel;
    int width = main->width, height = main->height;
    for (int k = 0; k < grid_size(old); k++) {
        width = max_int(width, old->grid[k]->width);
        height = max_int(height, old->grid[k]->height);
    }
    const DeblurStatus status = kernel_copy_framed(main, width | 1, height | 1, kernel, error);
    if (!status) {
        (*kernel)->columns = old->columns;
        (*kernel)->rows = old->rows;
        (*kernel)->grid = old->grid;
        old->grid = NULL;
    }
    deblur_kernel_free(old);
    return status;
}

DeblurStatus grid_make(int columns, int rows, KernelMaker *make, const void *context, DeblurKernel **kernel,
                       DeblurError *error)
{
    *kernel = NULL;
    if (min_int(columns, rows) < 1 || max_int(columns, rows) > DEBLUR_MAX_GRID_SIDE)
        return FAIL(error, DEBLUR_ERROR_ARGUMENT, "a grid has from 1 to %d kernels a side, not %d x %d",
                    DEBLUR_MAX_GRID_SIDE, columns, rows);
    if (columns * rows == 1)
        return make(context, 0, kernel, error);
    DeblurKernel *made = allocate(1, sizeof *made);
    if (!made)
        return FAIL_MEMORY(error);
    *made = (DeblurKernel){.columns = columns,
                           .rows = rows,
                           .grid = allocate((size_t)columns * (size_t)rows, sizeof(DeblurKernel *))};
    DeblurStatus status = made->grid ? DEBLUR_OK : FAIL_MEMORY(error);
    for (int k = 0; !status && k < columns * rows; k++)
        status = make(context, k, &made->grid[k], error);
    if (status) {
        deblur_kernel_free(made);
        return status;
    }
    *kernel = made;
    return grid_set_main(kernel, grid_nearest(made, (FramePoint){0.5, 0.5}), error);
}

static DeblurStatus copy_from_list(const void *list, int index, DeblurKernel **kernel, DeblurError *error)
{
    const DeblurKernel *given = ((const DeblurKernel *const *)list)[index];
    if (given->grid)
        return FAIL(error, DEBLUR_ERROR_ARGUMENT, "kernel %d of the grid is itself a grid", index + 1);
    return kernel_copy(given, kernel, error);
}

DeblurStatus deblur_kernel_grid(int columns, int rows, const DeblurKernel *const *kernels,
                                DeblurKernel **kernel, DeblurError *error)
{
    return grid_make(columns, rows, copy_from_list, kernels, kernel, error);
}

DeblurStatus grid_copy(const DeblurKernel *kernel, DeblurKernel **copy, DeblurError *error)
{
    if (!kernel->grid)
        return kernel_copy(kernel, copy, error);
    TRY(grid_make(kernel->columns, kernel->rows, copy_from_list, kernel->grid, copy, error));
    return grid_set_main(copy, kernel, error);
}

typedef struct Shrinking {
    const DeblurKernel *kernel;
    double factor;
} Shrinking;

static DeblurStatus shrink_one(const void *context, int index, DeblurKernel **kernel, DeblurError *error)
{
    const Shrinking *how = context;
    return kernel_shrink(grid_kernel(how->kernel, index), how->factor, kernel, error);
}

DeblurStatus grid_shrink(const DeblurKernel *kernel, double factor, DeblurKernel **small, DeblurError *error)
{
    TRY(grid_make(grid_columns(kernel), grid_rows(kernel), shrink_one, &(Shrinking){kernel, factor}, small,
                  error));
    (*small)->uncertainty = kernel->uncertainty;
    return DEBLUR_OK;
}
