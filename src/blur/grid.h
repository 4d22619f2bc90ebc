/* The kernels of a blur that varies over the frame, for code that makes or reads them one by one. A blur that
 * does not vary counts as a grid of one. Others need only blur/psf.h. */
#ifndef DEBLUR_BLUR_GRID_H
#define DEBLUR_BLUR_GRID_H

#include "deblur.h"

static inline int grid_columns(const DeblurKernel *kernel)
{
    return kernel->grid ? kernel->columns : 1;
}

static inline int grid_rows(const DeblurKernel *kernel)
{
    return kernel->grid ? kernel->rows : 1;
}

static inline int grid_size(const DeblurKernel *kernel)
{
    return grid_columns(kernel) * grid_rows(kernel);
}

/* They count row by row. */
static inline const DeblurKernel *grid_kernel(const DeblurKernel *kernel, int index)
{
    return kernel->grid ? kernel->grid[index] : kernel;
}

/* A place in the frame, from 0 at the first pixel to 1 at the last. */
typedef struct FramePoint {
    double x, y;
} FramePoint;

FramePoint grid_point(int columns, int rows, int index);

/* The kernel of the grid that is nearest to a place. */
const DeblurKernel *grid_nearest(const DeblurKernel *kernel, FramePoint point);

typedef DeblurStatus KernelMaker(const void *context, int index, DeblurKernel **kernel, DeblurError *error);

/* Makes each kernel in turn. The main one is that nearest the middle. */
DeblurStatus grid_make(int columns, int rows, KernelMaker *make, const void *context, DeblurKernel **kernel,
                       DeblurError *error);

/* Gives a blur that varies another main kernel. On failure it frees *psf. */
DeblurStatus grid_set_main(DeblurKernel **psf, const DeblurKernel *main, DeblurError *error);

#endif
