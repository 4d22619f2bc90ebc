/* The Gaussian, disk and motion kernels, with the values of MATLAB's fspecial, and Moffat's (1969) profile.
 */
#include "blur/kernel.h"
#include "core/numeric.h"

static DeblurStatus check_positive(const char *name, double value, DeblurKernel **kernel, DeblurError *error)
{
    *kernel = NULL;
    if (!(value > 0 && isfinite(value)))
        return FAIL(error, DEBLUR_ERROR_ARGUMENT, "the %s must be a number above 0, not %g", name, value);
    return DEBLUR_OK;
}

static double natural_side(double sigma)
{
    return 2 * ceil(3 * sigma) + 1;
}

/* Relative to the tap nearest the centre, so that a tiny sigma cannot make every tap underflow. */
static double gaussian_tap(int index, int side, double sigma)
{
    const double nearest = side % 2 ? 0 : 0.5;
    return exp((square(nearest) - square(index - (side - 1) / 2.0)) / sigma / sigma / 2);
}

DeblurStatus kernel_gaussian(double width, double height, double sigma, DeblurKernel **kernel,
                             DeblurError *error)
{
    TRY(check_positive("sigma", sigma, kernel, error));
    TRY(kernel_allocate(width, height, kernel, error));
    DeblurKernel *made = *kernel;
    made->family = DEBLUR_GAUSSIAN;
    made->size = sigma;
    for (int y = 0; y < made->height; y++)
        for (int x = 0; x < made->width; x++)
            made->weights[at(x, y, made->width)] =
                gaussian_tap(x, made->width, sigma) * gaussian_tap(y, made->height, sigma);
    if (width != height)
        return kernel_finish(kernel, error, "-g %gx%g,%g", width, height, sigma);
    if (width != natural_side(sigma))
        return kernel_finish(kernel, error, "-g %g,%g", width, sigma);
    return kernel_finish(kernel, error, "-g %g", sigma);
}

DeblurStatus deblur_kernel_gaussian(int size, double sigma, DeblurKernel **kernel, DeblurError *error)
{
    const double side = size ? size : natural_side(sigma);
    return kernel_gaussian(side, side, sigma, kernel, error);
}

/* The integral of sqrt(r^2 - t^2) from 0 to x. */
static double area_under_arc(double x, double radius)
{
    return (x * sqrt(fmax(square(radius) - square(x), 0)) + square(radius) * asin(fmin(x / radius, 1))) / 2;
}

/* The signed area of the disk within the rectangle from the origin to (x, y). */
static double area_to_corner(double x, double y, double radius)
{
    const double width = fmin(fabs(x), radius), height = fmin(fabs(y), radius);
    const double arc_start = fmin(sqrt(square(radius) - square(height)), width);
    const double area =
        arc_start * height + area_under_arc(width, radius) - area_under_arc(arc_start, radius);
    return x * y < 0 ? -area : area;
}

static double disk_coverage(double x, double y, double radius)
{
    if (hypot(fmax(x - 0.5, 0), fmax(y - 0.5, 0)) >= radius)
        return 0;
    if (hypot(x + 0.5, y + 0.5) <= radius || radius <= 0.5)
        return 1;
    return fmax(area_to_corner(x + 0.5, y + 0.5, radius) - area_to_corner(x - 0.5, y + 0.5, radius) -
                    area_to_corner(x + 0.5, y - 0.5, radius) + area_to_corner(x - 0.5, y - 0.5, radius),
                0);
}

DeblurStatus deblur_kernel_disk(double radius, DeblurKernel **kernel, DeblurError *error)
{
    TRY(check_positive("radius", radius, kernel, error));
    const double reach = ceil(radius - 0.5);
    TRY(kernel_allocate(2 * reach + 1, 2 * reach + 1, kernel, error));
    DeblurKernel *made = *kernel;
    made->family = DEBLUR_DISK;
    made->size = radius;
    for (int y = 0; y < made->height; y++)
        for (int x = 0; x < made->width; x++)
            made->weights[at(x, y, made->width)] = disk_coverage(fabs(x - reach), fabs(y - reach), radius);
    return kernel_finish(kernel, error, "-d %g", radius);
}

double kernel_disk_radius(const DeblurKernel *kernel)
{
    const KernelMoments moments = kernel_moments(kernel);
    return sqrt(2 * (moments.major + moments.minor));
}

double kernel_disk_likeness(const DeblurKernel *kernel)
{
    const double radius = kernel_disk_radius(kernel),
                 least_radius = 2.5; /* any smaller blob is like a disk */
    if (radius < least_radius || 2 * radius > kernel_extent(kernel))
        return 0;
    const int reach = (int)ceil(radius);
    double product = 0, energy = 0;
    for (int y = -reach; y <= reach; y++)
        for (int x = -reach; x <= reach; x++) {
            const double covered = disk_coverage(fabs((double)x), fabs((double)y), radius);
            product += covered * kernel_weight(kernel, kernel->width / 2 + x, kernel->height / 2 + y);
            energy += square(covered);
        }
    return product * sqrt(kernel_spread(kernel) / energy);
}

DeblurStatus deblur_kernel_motion(double length, double angle, DeblurKernel **kernel, DeblurError *error)
{
    TRY(check_positive("length", length, kernel, error));
    if (!isfinite(angle))
        return FAIL(error, DEBLUR_ERROR_ARGUMENT, "the angle must be a number of degrees, not %g", angle);
    const double half = (fmax(length, 1) - 1) / 2, radians = fmod(angle, 180) * M_PI / 180;
    const double cosine = cos(radians), sine = sin(radians);
    const double rounding = 1e-9; /* cos 90 degrees is not quite 0 */
    const double reach_x = ceil(half * fabs(cosine) - rounding), reach_y = ceil(half * fabs(sine) - rounding);
    TRY(kernel_allocate(2 * reach_x + 1, 2 * reach_y + 1, kernel, error));
    DeblurKernel *made = *kernel;
    made->family = DEBLUR_MOTION;
    made->size = length;
    made->angle = angle;
    for (int row = 0; row < made->height; row++)
        for (int column = 0; column < made->width; column++) {
            const double x = column - reach_x, y = reach_y - row;
            const double along = fabs(x * cosine + y * sine), across = fabs(y * cosine - x * sine);
            const double distance = hypot(x, y) < half ? across : hypot(along - half, across);
            made->weights[at(column, row, made->width)] = fmax(1 - distance, 0);
        }
    return kernel_finish(kernel, error, "-m %g,%g", length, angle);
}

DeblurStatus deblur_kernel_elliptical_moffat(double fwhm, double minor_fwhm, double beta, double angle,
                                             DeblurKernel **kernel, DeblurError *error)
{
    const double usual_beta = 2.5, lost_light = 0.005, widest_reach = 6; /* the last in units of the FWHM */
    TRY(check_positive("FWHM", fwhm, kernel, error));
    TRY(check_positive("FWHM", minor_fwhm, kernel, error));
    beta = beta == 0 ? usual_beta : beta;
    if (!(beta > 1 && beta <= 1000))
        return FAIL(error, DEBLUR_ERROR_ARGUMENT, "beta must be above 1 and at most 1000, not %g", beta);
    if (minor_fwhm > fwhm || !isfinite(angle))
        return FAIL(error, DEBLUR_ERROR_ARGUMENT,
                    "the longer FWHM comes first, and the angle is its own, in degrees");
    const double alpha = fwhm / 2 / sqrt(exp2(1 / beta) - 1), cosine = cos(angle * M_PI / 180),
                 sine = sin(angle * M_PI / 180);
    /* The light beyond r is (1 + r^2 / alpha^2)^(1 - beta). */
    const double reach = ceil(fmin(alpha * sqrt(pow(lost_light, 1 / (1 - beta)) - 1), widest_reach * fwhm));
    TRY(kernel_allocate(2 * reach + 1, 2 * reach + 1, kernel, error));
    DeblurKernel *made = *kernel;
    made->family = DEBLUR_MOFFAT;
    made->size = fwhm;
    made->beta = beta;
    made->angle = angle;
    for (int y = 0; y < made->height; y++)
        for (int x = 0; x < made->width; x++) {
            const double along = (x - reach) * cosine - (y - reach) * sine,
                         across = (x - reach) * sine + (y - reach) * cosine;
            made->weights[at(x, y, made->width)] =
                pow(1 + square(hypot(along, across * (fwhm / minor_fwhm)) / alpha), -beta);
        }
    return minor_fwhm == fwhm
               ? kernel_finish(kernel, error, "--moffat %g,%g", fwhm, beta)
               : kernel_finish(kernel, error, "--moffat %gx%g,%g,%g", fwhm, minor_fwhm, beta, angle);
}

DeblurStatus deblur_kernel_moffat(double fwhm, double beta, DeblurKernel **kernel, DeblurError *error)
{
    return deblur_kernel_elliptical_moffat(fwhm, fwhm, beta, 0, kernel, error);
}
