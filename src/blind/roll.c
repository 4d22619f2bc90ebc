#include "blind/roll.h"

#include <string.h>

#include "blind/kernel_shape.h"
#include "blur/kernel.h"
#include "core/numeric.h"

static double dot_product(const double *a, const double *b, size_t count)
{
    double sum = 0;
    for (size_t k = 0; k < count; k++)
        sum += a[k] * b[k];
    return sum;
}

/* Each weight of `angles`, which is of the kernel's size, becomes a(t), less its mean. Returns its deviation.
 */
static double find_angles(const Roll *roll, const DeblurKernel *kernel, DeblurKernel *angles)
{
    const KernelMoments moments = kernel_moments(kernel);
    const double radius = sqrt(1 + moments.major + moments.minor), *terms = roll->terms;
    for (int k = 0; k < (int)kernel_taps(kernel); k++) {
        const int column = k % kernel->width - kernel->width / 2,
                  row = k / kernel->width - kernel->height / 2;
        const double x = column / radius, y = row / radius;
        angles->weights[k] =
            radius * (x * (terms[0] + terms[2] * x + terms[3] * y) + y * (terms[1] + terms[4] * y));
    }
    const double mean = dot_product(angles->weights, kernel->weights, kernel_taps(kernel));
    double variance = 0;
    for (size_t k = 0; k < kernel_taps(kernel); k++) {
        angles->weights[k] = kernel->weights[k] > 0 ? angles->weights[k] - mean : 0;
        variance += kernel->weights[k] * square(angles->weights[k]);
    }
    return sqrt(variance);
}

/* The kernel a step from the origin. What falls outside `drawn` is lost. */
static void draw(const DeblurKernel *kernel, const DeblurKernel *angles, Lever step, DeblurKernel *drawn)
{
    memset(drawn->weights, 0, kernel_taps(drawn) * sizeof(double));
    for (int k = 0; k < (int)kernel_taps(kernel); k++) {
        if (kernel->weights[k] == 0)
            continue;
        const int column = k % kernel->width + (drawn->width - kernel->width) / 2,
                  row = k / kernel->width + (drawn->height - kernel->height) / 2;
        const double x = column - angles->weights[k] * step.y, y = row + angles->weights[k] * step.x;
        for (int corner = 0; corner < 4 && x >= 0 && y >= 0 && x < drawn->width - 1 && y < drawn->height - 1;
             corner++) {
            const int i = (int)x + corner % 2, j = (int)y + corner / 2;
            drawn->weights[at(i, j, drawn->width)] +=
                kernel->weights[k] * (1 - fabs(x - i)) * (1 - fabs(y - j));
        }
    }
}

static Lever step_from(const Roll *roll, Lever place)
{
    return (Lever){place.x - roll->origin.x, place.y - roll->origin.y};
}

typedef struct RollFit {
    const Streak *typical, *streaks;
    int count;
    DeblurKernel *angles, *drawn;
} RollFit;

/* About how many streaks the roll explains, less a share for its size. */
static double merit_of(const RollFit *fit, const Roll *roll)
{
    const double cost_of_slope = 0.05, cost_of_bend = 0.3;
    const DeblurKernel *kernel = fit->typical->shape;
    double explained = 0;
    find_angles(roll, kernel, fit->angles);
    for (const Streak *own = fit->streaks; own < fit->streaks + fit->count; own++)
        if (kernel_extent(own->shape) < fit->drawn->width &&
            2 * kernel_extent(own->shape) > kernel_extent(kernel)) {
            draw(kernel, fit->angles, step_from(roll, own->place), fit->drawn);
            explained += pow(kernel_cosine(own->shape, fit->drawn, 0, 0), 6);
        }
    return explained * (1 - cost_of_slope * dot_product(roll->terms, roll->terms, 2) -
                        cost_of_bend * dot_product(roll->terms + 2, roll->terms + 2, ROLL_TERMS - 2));
}

/* A compass search, whose steps halve. */
static void search(const RollFit *fit, Roll *roll)
{
    const int sweeps_per_step = 3, steps = 4;
    const double first_step = 0.4, clear_gain = 1.2, without_roll = merit_of(fit, roll);
    double best = without_roll;
    for (int step = 0; step < steps; step++)
        for (int sweep = 0, moves = 1; moves && sweep < sweeps_per_step; sweep++) {
            moves = 0;
            for (int k = 0; k < 2 * ROLL_TERMS; k++) {
                Roll moved = *roll;
                moved.terms[k / 2] += ldexp(k % 2 ? -first_step : first_step, -step);
                const double merit = merit_of(fit, &moved);
                moves += merit > best;
                *roll = merit > best ? moved : *roll;
                best = fmax(best, merit);
            }
        }
    roll->streaks = best;
    roll->deviation = find_angles(roll, fit->typical->shape, fit->angles);
    roll->found = best > clear_gain * without_roll;
}

DeblurStatus fit_roll(const Streak *typical, const Streak *streaks, int count, Roll *roll, DeblurError *error)
{
    const int side = min_int(7 * kernel_extent(typical->shape) / 4, DEBLUR_MAX_KERNEL_SIDE - 1) | 1;
    RollFit fit = {typical, streaks, count};
    *roll = (Roll){.origin = typical->place};
    DeblurStatus status = kernel_copy(typical->shape, &fit.angles, error);
    if (!status)
        status = kernel_allocate(side, side, &fit.drawn, error);
    if (!status)
        search(&fit, roll);
    deblur_kernel_free(fit.angles);
    deblur_kernel_free(fit.drawn);
    return status;
}

typedef struct Rendering {
    const Roll *roll;
    const DeblurKernel *kernel, *angles;
    int reach; /* of the roll, at a step of 1 */
} Rendering;

static DeblurStatus render_kernel(const void *context, Lever place, DeblurKernel **kernel, DeblurError *error)
{
    const Rendering *how = context;
    const int side = min_int(kernel_extent(how->kernel) + 4 * how->reach + 2, DEBLUR_MAX_KERNEL_SIDE - 1) | 1;
    TRY(kernel_allocate(side, side, kernel, error));
    draw(how->kernel, how->angles, step_from(how->roll, place), *kernel);
    kernel_normalise(*kernel);
    return kernel_reframe(kernel, 1, 0, DEBLUR_MAX_KERNEL_SIDE - 2, error);
}

DeblurStatus roll_to_grid(const Roll *roll, const DeblurKernel *kernel, int width, int height,
                          DeblurKernel **grid, DeblurError *error)
{
    DeblurKernel *angles;
    TRY(kernel_copy(kernel, &angles, error));
    const double deviation = find_angles(roll, kernel, angles);
    double reach = 0;
    for (size_t k = 0; k < kernel_taps(kernel); k++)
        reach = fmax(reach, fabs(angles->weights[k]));
    const Rendering how = {roll, kernel, angles, (int)ceil(reach)};
    const DeblurStatus status = grid_of_shakes(width, height, deviation, render_kernel, &how, grid, error);
    deblur_kernel_free(angles);
    return status;
}
