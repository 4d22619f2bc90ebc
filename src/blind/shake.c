#include "blind/shake.h"

#include "blind/kernel_shape.h"
#include "blind/sparse_edges.h"
#include "blur/kernel.h"
#include "core/numeric.h"
#include "measure/grey.h"

/* A small picture is taken whole. A large one gives a few windows, which at coarse scales see more of it. */
enum { WHOLE_SIDE = 600, WINDOW_SIDE = 350, WINDOWS = 3 };
enum { SMALLEST_KERNEL = 5, LARGEST_KERNEL = 127, ROOM_TO_GROW = 3 };

/* For gradients of the size that even_contrast gives. */
static const EdgeSchedule coarse_schedule = {
    .rounds = 15, .first_noise = 0.02, .last_noise = 0.01, .softness = 0.65, .texture = 0.1};
static const EdgeSchedule finest_schedule = {
    .rounds = 20, .first_noise = 0.015, .last_noise = 0.003, .softness = 0.68, .texture = 0.5};

typedef struct Pyramid {
    const DeblurImage *image;
    DeblurRegion region;
    double sigma;
    int largest; /* side of the kernel at full scale */
} Pyramid;

/* Resamples the rows through a tent filter, and transposes the result. */
static void shrink_axis(float *out, int out_length, const float *in, int length, int lines, double factor)
{
    for (int k = 0; k < out_length; k++) {
        const double centre = (k + 0.5) * factor - 0.5, reach = factor;
        const int first = max_int((int)ceil(centre - reach), 0),
                  last = min_int((int)(centre + reach), length - 1);
        for (int line = 0; line < lines; line++) {
            double sum = 0, weights = 0;
            for (int i = first; i <= last; i++) {
                const double weight = 1 - fabs(i - centre) / reach;
                sum += weight * in[at(i, line, length)];
                weights += weight;
            }
            out[at(line, k, lines)] = (float)(sum / weights);
        }
    }
}

static DeblurStatus read_window(const DeblurImage *image, DeblurRegion region, double factor,
                                DeblurImage **window, DeblurError *error)
{
    const int width = (int)(region.width / factor), height = (int)(region.height / factor);
    DeblurImage *full, *turned = NULL;
    TRY(grey_crop(image, region, &full, error));
    DeblurStatus status = deblur_image_new(region.height, width, 1, &turned, error);
    if (!status)
        status = deblur_image_new(width, height, 1, window, error);
    if (!status) {
        shrink_axis(turned->samples, width, full->samples, region.width, region.height, factor);
        shrink_axis((*window)->samples, height, turned->samples, region.height, width, factor);
    }
    deblur_image_free(full);
    deblur_image_free(turned);
    return status;
}

/* Scales the gradients to one size, so that the schedule suits faint pictures too. Returns the factor. */
static double even_contrast(DeblurImage *const *windows, int count)
{
    double energy = 0, terms = 0;
    for (int k = 0; k < count; k++) {
        const DeblurImage *window = windows[k];
        for (int y = 0; y + 4 < window->height; y++)
            for (int x = 0; x + 4 < window->width; x++, terms++) {
                const float *here = window->samples + at(x, y, window->width);
                energy += square(here[4] - *here) + square(here[at(0, 4, window->width)] - *here);
            }
    }
    const double gain = energy > 0 ? fmin(0.1 / sqrt(energy / terms), 100) : 1;
    for (int k = 0; k < count; k++)
        for (size_t n = 0; n < image_pixels(windows[k]); n++)
            windows[k]->samples[n] *= (float)gain;
    return gain;
}

static DeblurStatus refine_at_scale(const Pyramid *pyramid, double factor, DeblurKernel *kernel,
                                    DeblurError *error)
{
    const DeblurRegion region = pyramid->region;
    const bool whole = (double)region.width * region.height <= square(WHOLE_SIDE * fmin(factor, 3));
    const int side = (int)(WINDOW_SIDE * fmin(factor, 3));
    DeblurRegion places[WINDOWS] = {region};
    const int count = whole ? 1 : choose_windows(pyramid->image, region, side, side, true, places, WINDOWS);
    DeblurImage *windows[WINDOWS] = {0};
    DeblurStatus status = count ? DEBLUR_OK : FAIL_MEMORY(error);
    for (int k = 0; !status && k < count; k++)
        status = read_window(pyramid->image, places[k], factor, &windows[k], error);
    if (!status) {
        const double noise = pyramid->sigma * even_contrast(windows, count) * M_SQRT2 / factor;
        EdgeSchedule schedule = factor == 1 ? finest_schedule : coarse_schedule;
        schedule.first_noise = fmax(schedule.first_noise, 1.2 * noise);
        schedule.last_noise = fmax(schedule.last_noise, 1.2 * noise);
        status = sparse_edges_refine(kernel, windows, count, schedule, error);
    }
    for (int k = 0; k < count; k++)
        deblur_image_free(windows[k]);
    return status;
}

static DeblurStatus climb_pyramid(const Pyramid *pyramid, const DeblurOptions *options, DeblurKernel **kernel,
                                  DeblurError *error)
{
    const double zoom = M_SQRT2, smallest_island = 0.02;
    const int levels = max_int((int)lround(log(pyramid->largest / (double)SMALLEST_KERNEL) / log(zoom)), 0);
    TRY(kernel_gaussian(SMALLEST_KERNEL, SMALLEST_KERNEL, 0.6, kernel, error));
    for (int level = levels; level >= 0; level--) {
        const double factor = pow(zoom, level);
        if (options->progress && !options->progress(options->context, 0))
            return FAIL(error, DEBLUR_CANCELLED, "cancelled");
        if (level < levels)
            TRY(kernel_reframe(kernel, zoom, ROOM_TO_GROW,
                               max_int((int)(pyramid->largest / factor), SMALLEST_KERNEL), error));
        TRY(refine_at_scale(pyramid, factor, *kernel, error));
        TRY(kernel_prune(*kernel, level ? 0.04 : 0.02, smallest_island, error));
    }
    TRY(kernel_reframe(kernel, 1, 0, pyramid->largest, error));
    return kernel_finish(kernel, error, "camera shake %d x %d", (*kernel)->width, (*kernel)->height);
}

DeblurStatus shake_estimate(const DeblurImage *image, DeblurRegion region, double sigma,
                            const DeblurOptions *options, DeblurKernel **kernel, DeblurError *error)
{
    const Pyramid pyramid = {image, region, sigma,
                             min_int(min_int(region.width, region.height) / 6, LARGEST_KERNEL) | 1};
    const DeblurStatus status = climb_pyramid(&pyramid, options, kernel, error);
    if (status) {
        deblur_kernel_free(*kernel);
        *kernel = NULL;
    }
    return status;
}
