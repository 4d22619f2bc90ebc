/* Making kernels. */
#ifndef DEBLUR_BLUR_KERNEL_H
#define DEBLUR_BLUR_KERNEL_H

#include "core/buffer.h"

static inline size_t kernel_taps(const DeblurKernel *kernel)
{
    return (size_t)kernel->width * (size_t)kernel->height;
}

static inline int kernel_extent(const DeblurKernel *kernel)
{
    return kernel->width > kernel->height ? kernel->width : kernel->height;
}

/* Zero beyond its frame. */
static inline double kernel_weight(const DeblurKernel *kernel, int x, int y)
{
    return x >= 0 && x < kernel->width && y >= 0 && y < kernel->height
               ? kernel->weights[y * kernel->width + x]
               : 0;
}

/* The number of equal weights that would spread the light as much: 1 / sum k^2. */
double kernel_spread(const DeblurKernel *kernel);

/* The smallest frame about the same centre that holds all the weights. */
DeblurRegion kernel_least_frame(const DeblurKernel *kernel);

/* The index of the largest weight. */
int kernel_peak(const DeblurKernel *kernel);

/* The centroid, from the first weight, and the variances along the longest and the shortest axis. */
typedef struct KernelMoments {
    double x, y, major, minor;
} KernelMoments;

KernelMoments kernel_moments(const DeblurKernel *kernel);

/* Of the disk that has the kernel's variance. */
double kernel_disk_radius(const DeblurKernel *kernel);

/* The cosine between a centred kernel and that disk, or 0 if that is too small to tell or does not fit. */
double kernel_disk_likeness(const DeblurKernel *kernel);

/* |H|^2 at one frequency, in cycles per pixel. */
double kernel_gain(const DeblurKernel *kernel, double across, double down);

/* A file may hold a kernel that is padded to a picture's size. */
enum { LARGEST_PADDED_SIDE = 8192 };

/* The sides are doubles so that a size from any formula can be checked against the limit. */
DeblurStatus kernel_check_size(double width, double height, int largest_side, DeblurError *error);

/* All zeros. Fill it, then call kernel_finish. */
DeblurStatus kernel_allocate(double width, double height, DeblurKernel **kernel, DeblurError *error);

/* The same, up to LARGEST_PADDED_SIDE. */
DeblurStatus kernel_allocate_padded(double width, double height, DeblurKernel **kernel, DeblurError *error);

/* The same blur for a picture that is `factor` times smaller. Each weight is shared among four pixels. */
DeblurStatus kernel_shrink(const DeblurKernel *kernel, double factor, DeblurKernel **small,
                           DeblurError *error);

/* The kernel under a linear map of the plane, given row by row, that is near a rotation. */
DeblurStatus kernel_transform(const DeblurKernel *kernel, const double map[4], DeblurKernel **moved,
                              DeblurError *error);

/* Both leave out a grid and a subject. The second pads or cuts about the centre. */
DeblurStatus kernel_copy(const DeblurKernel *kernel, DeblurKernel **copy, DeblurError *error);

DeblurStatus kernel_copy_framed(const DeblurKernel *kernel, int width, int height, DeblurKernel **copy,
                                DeblurError *error);

/* Checks the size, scales the weights to sum 1 and sets the label. On failure it frees the kernel. */
DeblurStatus kernel_finish(DeblurKernel **kernel, DeblurError *error, const char *label, ...)
    PRINTF_LIKE(3, 4);

/* "none", "gaussian", "disk", "motion", "shake" or "moffat". */
const char *family_name(DeblurFamily family);
/* Takes those of the blurs, in any letter case. */
DeblurStatus family_find(const char *name, DeblurFamily *family, DeblurError *error);

/* The label in words, such as "disk 6", which no spreadsheet takes for a formula. */
void kernel_append_name(Buffer *text, const DeblurKernel *kernel);

/* A Gaussian whose sides may differ. */
DeblurStatus kernel_gaussian(double width, double height, double sigma, DeblurKernel **kernel,
                             DeblurError *error);

#endif
