#include "blind/camera_path.h"

#include <string.h>

#include "blur/grid.h"
#include "blur/kernel.h"
#include "core/numeric.h"

Lever lever_at(double x, double y, double width, double height)
{
    const double radius = hypot(width, height) / 2;
    return (Lever){(x - width / 2) / radius, (y - height / 2) / radius};
}

void path_displacement(const CameraPath *path, Lever lever, double time, double values[PATH_DEGREE],
                       double *x, double *y)
{
    double before = 1, now = time;
    *x = *y = 0;
    for (int n = 1; n <= PATH_DEGREE; n++) {
        const double *term = path->terms + at(0, n - 1, POSE_AXES),
                     next = ((2 * n + 1) * time * now - n * before) / (n + 1);
        *x += now * (term[0] + term[2] * lever.y);
        *y += now * (term[1] - term[2] * lever.x);
        values[n - 1] = before = now;
        now = next;
    }
}

void path_reach(const CameraPath *path, Lever lever, double *across, double *down)
{
    enum { TIMES = 32 };
    *across = *down = 0;
    for (int k = 0; k <= TIMES; k++) {
        double values[PATH_DEGREE], x, y;
        path_displacement(path, lever, 2.0 * k / TIMES - 1, values, &x, &y);
        *across = fmax(*across, fabs(x));
        *down = fmax(*down, fabs(y));
    }
}

double path_roll(const CameraPath *path)
{
    double variance = 0;
    for (int n = 1; n <= PATH_DEGREE; n++)
        variance += square(path->terms[n * POSE_AXES - 1]) / (2 * n + 1);
    return sqrt(variance);
}

void path_draw(const CameraPath *path, Lever lever, DeblurKernel *kernel, double *slopes, int terms)
{
    const int times = 3 * kernel_extent(kernel), centre_x = kernel->width / 2, centre_y = kernel->height / 2;
    const size_t taps = kernel_taps(kernel);
    memset(kernel->weights, 0, taps * sizeof(double));
    if (slopes)
        memset(slopes, 0, (size_t)terms * taps * sizeof(double));
    for (int k = 0; k < times; k++) {
        double values[PATH_DEGREE], x, y;
        path_displacement(path, lever, (2 * k + 1.0) / times - 1, values, &x, &y);
        x += centre_x;
        y += centre_y;
        for (int corner = 0;
             corner < 4 && x >= 0 && y >= 0 && x < kernel->width - 1 && y < kernel->height - 1; corner++) {
            const int i = (int)x + corner % 2, j = (int)y + corner / 2;
            const double across = 1 - fabs(x - i), down = 1 - fabs(y - j);
            const double by_x = (corner % 2 ? down : -down) / times,
                         by_y = (corner / 2 ? across : -across) / times;
            const double by_pose[POSE_AXES] = {by_x, by_y, by_x * lever.y - by_y * lever.x};
            kernel->weights[at(i, j, kernel->width)] += across * down / times;
            for (int term = 0; slopes && term < terms; term++)
                slopes[term * taps + at(i, j, kernel->width)] +=
                    values[term / POSE_AXES] * by_pose[term % POSE_AXES];
        }
    }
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
