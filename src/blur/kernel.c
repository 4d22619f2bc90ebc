#include "blur/kernel.h"

#include <complex.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "core/buffer.h"
#include "core/memory.h"
#include "core/number.h"
#include "core/numeric.h"

DeblurStatus kernel_check_size(double width, double height, int largest_side, DeblurError *error)
{
    if (!(width >= 1 && height >= 1))
        return FAIL(error, DEBLUR_ERROR_ARGUMENT, "a kernel needs at least one pixel");
    if (width > largest_side || height > largest_side)
        return FAIL(error, DEBLUR_ERROR_LIMIT,
                    "a kernel of %g x %g pixels is past the limit of %d a side; scale the picture down",
                    width, height, DEBLUR_MAX_KERNEL_SIDE);
    return DEBLUR_OK;
}

static DeblurStatus discard(DeblurKernel **kernel, DeblurStatus status)
{
    deblur_kernel_free(*kernel);
    *kernel = NULL;
    return status;
}

DeblurStatus kernel_allocate(double width, double height, DeblurKernel **kernel, DeblurError *error)
{
    *kernel = NULL;
    TRY(kernel_check_size(width, height, DEBLUR_MAX_KERNEL_SIDE, error));
    return kernel_allocate_padded(width, height, kernel, error);
}

DeblurStatus kernel_allocate_padded(double width, double height, DeblurKernel **kernel, DeblurError *error)
{
    *kernel = NULL;
    TRY(kernel_check_size(width, height, LARGEST_PADDED_SIDE, error));
    *kernel = allocate(1, sizeof **kernel);
    if (!*kernel)
        return FAIL_MEMORY(error);
    **kernel = (DeblurKernel){.width = (int)width, .height = (int)height, .family = DEBLUR_SHAKE};
    (*kernel)->weights = allocate(kernel_taps(*kernel), sizeof(double));
    return (*kernel)->weights ? DEBLUR_OK : discard(kernel, FAIL_MEMORY(error));
}

DeblurStatus kernel_finish(DeblurKernel **kernel, DeblurError *error, const char *label, ...)
{
    DeblurKernel *made = *kernel;
    if (kernel_check_size(made->width, made->height, DEBLUR_MAX_KERNEL_SIDE, error))
        return discard(kernel, DEBLUR_ERROR_LIMIT);
    double sum = 0, magnitude = 0;
    for (size_t k = 0; k < kernel_taps(made); k++) {
        sum += made->weights[k];
        magnitude += fabs(made->weights[k]);
    }
    if (!isfinite(magnitude))
        return discard(kernel, FAIL(error, DEBLUR_ERROR_DATA, "the kernel holds NaN or infinite weights"));
    if (fabs(sum) <= 1e-6 * magnitude)
        return discard(kernel, FAIL(error, DEBLUR_ERROR_DATA,
                                    "the kernel's weights sum to zero, so it is no blur; check its values"));
    for (size_t k = 0; k < kernel_taps(made); k++)
        made->weights[k] /= sum;

    char text[1024];
    va_list arguments;
    va_start(arguments, label);
    const locale_t callers = number_locale_begin();
    vsnprintf(text, sizeof text, label, arguments);
    number_locale_end(callers);
    va_end(arguments);
    free(made->label);
    made->label = strdup(text);
    return made->label ? DEBLUR_OK : discard(kernel, FAIL_MEMORY(error));
}

double kernel_spread(const DeblurKernel *kernel)
{
    double energy = 0;
    for (size_t k = 0; k < kernel_taps(kernel); k++)
        energy += square(kernel->weights[k]);
    return 1 / energy;
}

DeblurStatus kernel_copy_framed(const DeblurKernel *kernel, int width, int height, DeblurKernel **copy,
                                DeblurError *error)
{
    TRY(kernel_allocate(width, height, copy, error));
    **copy =
        (DeblurKernel){width,        height,        (*copy)->weights,     kernel->family,
                       kernel->size, kernel->angle, .beta = kernel->beta, .uncertainty = kernel->uncertainty};
    for (int y = 0; y < height; y++)
        for (int x = 0; x < width; x++)
            (*copy)->weights[at(x, y, width)] =
                kernel_weight(kernel, x - width / 2 + kernel->width / 2, y - height / 2 + kernel->height / 2);
    return kernel_finish(copy, error, "%s", kernel->label ? kernel->label : "");
}

DeblurStatus kernel_copy(const DeblurKernel *kernel, DeblurKernel **copy, DeblurError *error)
{
    return kernel_copy_framed(kernel, kernel->width, kernel->height, copy, error);
}

DeblurStatus kernel_shrink(const DeblurKernel *kernel, double factor, DeblurKernel **small,
                           DeblurError *error)
{
    const int centre_x = kernel->width / 2, centre_y = kernel->height / 2;
    const int half_x = (int)(centre_x / factor) + 1, half_y = (int)(centre_y / factor) + 1;
    TRY(kernel_allocate_padded(2 * half_x + 1, 2 * half_y + 1, small, error));
    for (int k = 0; k < (int)kernel_taps(kernel); k++) {
        const int column = k % kernel->width, row = k / kernel->width;
        const double x = half_x + (column - centre_x) / factor, y = half_y + (row - centre_y) / factor;
        for (int corner = 0; corner < 4; corner++) {
            const int i = (int)x + corner % 2, j = (int)y + corner / 2;
            (*small)->weights[at(i, j, (*small)->width)] +=
                kernel->weights[k] * (1 - fabs(x - i)) * (1 - fabs(y - j));
        }
    }
    return DEBLUR_OK;
}

/* Keys's cubic, which unlike a tent adds no blur of its own. */
static double cubic(double distance)
{
    const double t = fabs(distance);
    return t < 1 ? (1.5 * t - 2.5) * t * t + 1 : t < 2 ? ((2.5 - 0.5 * t) * t - 4) * t + 2 : 0;
}

DeblurStatus kernel_transform(const DeblurKernel *kernel, const double map[4], DeblurKernel **moved,
                              DeblurError *error)
{
    const int centre_x = kernel->width / 2, centre_y = kernel->height / 2,
              largest = DEBLUR_MAX_KERNEL_SIDE / 2;
    const int half_x = (int)fmin(fabs(map[0]) * centre_x + fabs(map[1]) * centre_y + 2, largest);
    const int half_y = (int)fmin(fabs(map[2]) * centre_x + fabs(map[3]) * centre_y + 2, largest);
    TRY(kernel_allocate(2 * half_x + 1, 2 * half_y + 1, moved, error));
    (*moved)->uncertainty = kernel->uncertainty;
    for (int k = 0; k < (int)kernel_taps(kernel); k++) {
        const int right = k % kernel->width - centre_x, down = k / kernel->width - centre_y;
        const double x = half_x + map[0] * right + map[1] * down, y = half_y + map[2] * right + map[3] * down;
        for (int j = max_int((int)y - 1, 0); j <= min_int((int)y + 2, 2 * half_y); j++)
            for (int i = max_int((int)x - 1, 0); i <= min_int((int)x + 2, 2 * half_x); i++)
                (*moved)->weights[at(i, j, (*moved)->width)] +=
                    kernel->weights[k] * cubic(i - x) * cubic(j - y);
    }
    return kernel_finish(moved, error, "%s", kernel->label);
}

int kernel_peak(const DeblurKernel *kernel)
{
    int peak = 0;
    for (int k = 0; k < (int)kernel_taps(kernel); k++)
        peak = kernel->weights[k] > kernel->weights[peak] ? k : peak;
    return peak;
}

KernelMoments kernel_moments(const DeblurKernel *kernel)
{
    double sum = 0, x1 = 0, y1 = 0, xx = 0, xy = 0, yy = 0;
    for (int y = 0; y < kernel->height; y++)
        for (int x = 0; x < kernel->width; x++) {
            const double weight = kernel->weights[at(x, y, kernel->width)];
            sum += weight, x1 += weight * x, y1 += weight * y;
            xx += weight * x * x, xy += weight * x * y, yy += weight * y * y;
        }
    x1 /= sum, y1 /= sum;
    const double across = xx / sum - square(x1), down = yy / sum - square(y1);
    const double difference = hypot((across - down) / 2, xy / sum - x1 * y1);
    return (KernelMoments){x1, y1, (across + down) / 2 + difference, (across + down) / 2 - difference};
}

double kernel_gain(const DeblurKernel *kernel, double across, double down)
{
    const double complex right = cexp(2 * M_PI * I * across), lower = cexp(2 * M_PI * I * down);
    double complex sum = 0;
    for (int y = 0; y < kernel->height; y++) { /* Horner's rule, both ways */
        double complex row = 0;
        for (int x = 0; x < kernel->width; x++)
            row = row * right + kernel->weights[at(x, y, kernel->width)];
        sum = sum * lower + row;
    }
    return square(cabs(sum));
}

void kernel_append_name(Buffer *text, const DeblurKernel *kernel)
{
    static const char *const words[] = {[DEBLUR_GAUSSIAN] = "gaussian",
                                        [DEBLUR_DISK] = "disk",
                                        [DEBLUR_MOTION] = "motion",
                                        [DEBLUR_SHAKE] = "kernel"};
    if (kernel->family == DEBLUR_MOFFAT)
        buffer_append_text(text, kernel->label + 2);
    else if (kernel->label[0] == '-' && words[kernel->family])
        buffer_printf(text, "%s%s", words[kernel->family], kernel->label + 2);
    else
        buffer_append_text(text, kernel->label);
}

/* NOLINTNEXTLINE(misc-no-recursion): a grid holds no grids */
void deblur_kernel_free(DeblurKernel *kernel)
{
    if (!kernel)
        return;
    for (int k = 0; kernel->grid && k < kernel->columns * kernel->rows; k++)
        deblur_kernel_free(kernel->grid[k]);
    free(kernel->grid);
    deblur_image_free(kernel->subject);
    free(kernel->weights);
    free(kernel->label);
    free(kernel);
}

DeblurStatus deblur_kernel_new(int width, int height, const double *weights, DeblurKernel **kernel,
                               DeblurError *error)
{
    TRY(kernel_allocate(width, height, kernel, error));
    memcpy((*kernel)->weights, weights, kernel_taps(*kernel) * sizeof(double));
    return kernel_finish(kernel, error, "%d x %d kernel", width, height);
}

const char *family_name(DeblurFamily family)
{
    static const char *const names[] = {
        [DEBLUR_ANY_BLUR] = "any", [DEBLUR_NO_BLUR] = "none",  [DEBLUR_GAUSSIAN] = "gaussian",
        [DEBLUR_DISK] = "disk",    [DEBLUR_MOTION] = "motion", [DEBLUR_SHAKE] = "shake",
        [DEBLUR_MOFFAT] = "moffat"};
    return names[family];
}

DeblurStatus family_find(const char *name, DeblurFamily *family, DeblurError *error)
{
    for (DeblurFamily candidate = DEBLUR_GAUSSIAN; candidate <= DEBLUR_MOFFAT; candidate++)
        if (strcasecmp(name, family_name(candidate)) == 0) {
            *family = candidate;
            return DEBLUR_OK;
        }
    return FAIL(error, DEBLUR_ERROR_ARGUMENT, "expected gaussian, disk, motion, shake or moffat");
}

DeblurRegion kernel_least_frame(const DeblurKernel *kernel)
{
    int left = (kernel->width - 1) / 2, top = (kernel->height - 1) / 2;
    for (int y = 0; y < kernel->height; y++)
        for (int x = 0; x < kernel->width; x++)
            if (kernel_weight(kernel, x, y) != 0) {
                left = min_int(left, min_int(x, kernel->width - 1 - x));
                top = min_int(top, min_int(y, kernel->height - 1 - y));
            }
    return (DeblurRegion){left, top, kernel->width - 2 * left, kernel->height - 2 * top};
}
