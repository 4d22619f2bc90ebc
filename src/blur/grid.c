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

DeblurStatus grid_set_main(DeblurKernel **psf, const DeblurKernel *main, DeblurError *error)
{
    DeblurKernel *old = *psf;
    int width = main->width, height = main->height;
    for (int k = 0; k < grid_size(old); k++) {
        width = max_int(width, old->grid[k]->width);
        height = max_int(height, old->grid[k]->height);
    }
    const DeblurStatus status = kernel_copy_framed(main, width | 1, height | 1, psf, error);
    if (!status) {
        (*psf)->columns = old->columns;
        (*psf)->rows = old->rows;
        (*psf)->grid = old->grid;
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
