#include "blind/lever.h"

#include "blur/grid.h"
#include "blur/kernel.h"
#include "core/numeric.h"

Lever lever_at(double x, double y, double width, double height)
{
    const double radius = hypot(width, height) / 2;
    return (Lever){(x - width / 2) / radius, (y - height / 2) / radius};
}

typedef struct ShakeGrid {
    ShakeMaker *make;
    const void *context;
    int columns, rows;
    double width, height;
} ShakeGrid;

static DeblurStatus make_shake(const void *context, int index, DeblurKernel **kernel, DeblurError *error)
{
    const ShakeGrid *how = context;
    const FramePoint point = grid_point(how->columns, how->rows, index);
    TRY(how->make(how->context,
                  lever_at(point.x * how->width, point.y * how->height, how->width, how->height), kernel,
                  error));
    return kernel_finish(kernel, error, "camera shake %d x %d", (*kernel)->width, (*kernel)->height);
}

DeblurStatus grid_of_shakes(int width, int height, double roll, ShakeMaker *make, const void *context,
                            DeblurKernel **grid, DeblurError *error)
{
    const double longest = max_int(width, height), cells = clamp(3 * roll, 3, 12);
    const ShakeGrid how = {
        make,  context, 1 + (int)ceil(cells * width / longest), 1 + (int)ceil(cells * height / longest),
        width, height};
    return grid_make(how.columns, how.rows, make_shake, &how, grid, error);
}
