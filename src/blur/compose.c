/* deblur_kernel_compose: blurs in turn are one blur, the convolution of their kernels. */
#include "blur/grid.h"
#include "blur/kernel.h"
#include "core/numeric.h"

/* Adds `weight` times `kernel` to `sum`, with its top left corner at (left, top). */
static void add_shifted(DeblurKernel *sum, const DeblurKernel *kernel, double weight, int left, int top)
{
    for (int y = 0; y < kernel->height; y++)
        for (int x = 0; x < kernel->width; x++)
            sum->weights[at(left + x, top + y, sum->width)] +=
                weight * kernel->weights[at(x, y, kernel->width)];
}

/* Two even sides both reach further before the centre than after it, so the result needs a spare tap. */
static int composed_side(int a, int b)
{
    return a + b - 1 + (a % 2 == 0 && b % 2 == 0);
}

static DeblurStatus compose_pair(const DeblurKernel *a, const DeblurKernel *b, const char *label,
                                 DeblurKernel **kernel, DeblurError *error)
{
    TRY(kernel_allocate(composed_side(a->width, b->width), composed_side(a->height, b->height), kernel,
                        error));
    for (int y = 0; y < a->height; y++)
        for (int x = 0; x < a->width; x++)
            if (a->weights[at(x, y, a->width)] != 0)
                add_shifted(*kernel, b, a->weights[at(x, y, a->width)], x, y);
    return kernel_finish(kernel, error, "%s", label);
}

typedef struct Chain {
    const DeblurKernel *const *kernels;
    int count;
} Chain;

/* At one place of the grid of the kernel that varies. */
static DeblurStatus compose_at(const void *context, int index, DeblurKernel **kernel, DeblurError *error)
{
    const DeblurKernel *const *kernels = ((const Chain *)context)->kernels;
    const int count = ((const Chain *)context)->count;
    const double identity = 1;
    Buffer label = {0};
    DeblurStatus status = deblur_kernel_new(1, 1, &identity, kernel, error);
    for (int k = 0; !status && k < count; k++) {
        DeblurKernel *so_far = *kernel;
        buffer_printf(&label, "%s%s", k ? " " : "", kernels[k]->label);
        status = compose_pair(grid_kernel(kernels[k], index), so_far, buffer_text(&label), kernel, error);
        deblur_kernel_free(so_far);
    }
    buffer_free(&label);
    if (!status && count == 1 && !kernels[0]->grid) {
        (*kernel)->family = kernels[0]->family;
        (*kernel)->size = kernels[0]->size;
        (*kernel)->angle = kernels[0]->angle;
        (*kernel)->beta = kernels[0]->beta;
    }
    return status;
}

DeblurStatus deblur_kernel_compose(const DeblurKernel *const *kernels, int count, DeblurKernel **kernel,
                                   DeblurError *error)
{
    int columns = 1, rows = 1;
    *kernel = NULL;
    for (int k = 0; k < count; k++) {
        if (kernels[k]->grid && columns * rows > 1)
            return FAIL(error, DEBLUR_ERROR_ARGUMENT,
                        "two blurs that both vary over the frame cannot be combined");
        columns *= grid_columns(kernels[k]);
        rows *= grid_rows(kernels[k]);
    }
    return grid_make(columns, rows, compose_at, &(Chain){kernels, count}, kernel, error);
}
