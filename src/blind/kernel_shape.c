#include "blind/kernel_shape.h"

#include <stdlib.h>

#include "blur/kernel.h"
#include "core/memory.h"
#include "core/numeric.h"
#include "image/flood.h"

void kernel_normalise(DeblurKernel *kernel)
{
    const size_t taps = kernel_taps(kernel);
    double sum = 0;
    for (size_t k = 0; k < taps; k++)
        sum += kernel->weights[k];
    for (size_t k = 0; k < taps; k++)
        kernel->weights[k] = isnormal(sum) ? kernel->weights[k] / sum : k == taps / 2;
}

/* Under a 3 x 3 binomial filter. */
static double smoothed_weight(const DeblurKernel *kernel, int x, int y)
{
    double sum = 0;
    for (int j = -1; j <= 1; j++)
        sum += (j ? 1 : 2) * (kernel_weight(kernel, x - 1, y + j) + 2 * kernel_weight(kernel, x, y + j) +
                              kernel_weight(kernel, x + 1, y + j));
    return sum / 16;
}

/* The level of the path: nearly half of the light lies in weights above it. A spot where the camera rested
 * does not raise it much. */
static double level_of_path(const DeblurKernel *kernel)
{
    const double share_above = 0.44;
    double low = 1e-7, high = 1;
    for (int step = 0; step < 10; step++) {
        const double level = sqrt(low * high);
        double above = 0;
        for (size_t k = 0; k < kernel_taps(kernel); k++)
            above += kernel->weights[k] > level ? kernel->weights[k] : 0;
        *(above > share_above ? &low : &high) = level;
    }
    return low;
}

DeblurStatus kernel_prune(DeblurKernel *kernel, double faint, DeblurError *error)
{
    const double smallest_island = 0.005;
    const int taps = (int)kernel_taps(kernel);
    int *island = allocate((size_t)taps, sizeof *island);
    float *kept = island ? allocate((size_t)taps, sizeof *kept) : NULL;
    if (!kept) {
        free(island);
        return FAIL_MEMORY(error);
    }
    kernel_normalise(kernel);
    double *weights = kernel->weights;

    const double faintest = faint * level_of_path(kernel);
    for (int k = 0; k < taps; k++)
        kept[k] = smoothed_weight(kernel, k % kernel->width, k / kernel->width) >= faintest;
    for (int seed = 0; seed < taps; seed++) {
        const int count =
            kept[seed] > 0 ? flood_above(kept, kernel->width, kernel->height, seed, 0, island) : 0;
        double mass = 0;
        for (int k = 0; k < count; k++)
            mass += weights[island[k]];
        for (int k = 0; k < count && mass < smallest_island; k++)
            kept[island[k]] = 0;
    }
    for (int k = 0; k < taps; k++)
        weights[k] = kept[k] != 0 && weights[k] >= faintest ? weights[k] : 0;
    kernel_normalise(kernel);
    free(island);
    free(kept);
    return DEBLUR_OK;
}

DeblurStatus kernel_thin(DeblurKernel **kernel, DeblurError *error)
{
    const double share = 0.8;
    DeblurKernel *thick = *kernel, *thinner;
    TRY(kernel_copy(thick, &thinner, error));
    for (int k = 0; k < (int)kernel_taps(thick); k++)
        thinner->weights[k] = fmax((1 + share) * thick->weights[k] -
                                       share * smoothed_weight(thick, k % thick->width, k / thick->width),
                                   0);
    kernel_normalise(thinner);
    deblur_kernel_free(thick);
    *kernel = thinner;
    return DEBLUR_OK;
}

static double interpolate(const DeblurKernel *kernel, double x, double y)
{
    double sum = 0;
    for (int j = max_int((int)floor(y), 0); j <= min_int((int)ceil(y), kernel->height - 1); j++)
        for (int i = max_int((int)floor(x), 0); i <= min_int((int)ceil(x), kernel->width - 1); i++)
            sum += kernel->weights[at(i, j, kernel->width)] * (1 - fabs(x - i)) * (1 - fabs(y - j));
    return sum;
}

static DeblurStatus zoom_about(DeblurKernel **kernel, double centre_x, double centre_y, double zoom,
                               int margin, int largest, DeblurError *error)
{
    DeblurKernel *old = *kernel, *framed;
    double reach_x = 0, reach_y = 0;
    for (int y = 0; y < old->height; y++)
        for (int x = 0; x < old->width; x++)
            if (old->weights[at(x, y, old->width)] > 0) {
                reach_x = fmax(reach_x, fabs(x - centre_x));
                reach_y = fmax(reach_y, fabs(y - centre_y));
            }
    const int half_x = min_int((int)ceil(reach_x * zoom) + margin, largest / 2);
    const int half_y = min_int((int)ceil(reach_y * zoom) + margin, largest / 2);
    TRY(kernel_allocate(2 * half_x + 1, 2 * half_y + 1, &framed, error));
    for (int y = -half_y; y <= half_y; y++)
        for (int x = -half_x; x <= half_x; x++)
            framed->weights[at(half_x + x, half_y + y, framed->width)] =
                interpolate(old, centre_x + x / zoom, centre_y + y / zoom);
    kernel_normalise(framed);
    deblur_kernel_free(old);
    *kernel = framed;
    return DEBLUR_OK;
}

DeblurStatus kernel_zoom(DeblurKernel **kernel, double zoom, int margin, int largest, DeblurError *error)
{
    return zoom_about(kernel, ((*kernel)->width - 1) / 2.0, ((*kernel)->height - 1) / 2.0, zoom, margin,
                      largest, error);
}

DeblurStatus kernel_reframe(DeblurKernel **kernel, double zoom, int margin, int largest, DeblurError *error)
{
    const KernelMoments centroid = kernel_moments(*kernel);
    return zoom_about(kernel, round(centroid.x), round(centroid.y), zoom, margin, largest, error);
}

enum { SKETCH = 32, SKETCH_SLACK = 4 };

/* The kernel about its centroid, on a grid of cells, under a tent that is two cells wide each way. Returns
 * the energy. */
static double sketch(const DeblurKernel *kernel, KernelMoments moments, double cell,
                     float cells[SKETCH][SKETCH])
{
    for (int k = 0; k < (int)kernel_taps(kernel); k++) {
        const int row = k / kernel->width;
        const double x = (k % kernel->width - moments.x) / cell + SKETCH / 2.0,
                     y = (row - moments.y) / cell + SKETCH / 2.0;
        for (int j = max_int((int)floor(y) - 1, 0); kernel->weights[k] > 0 && j < fmin(y + 2, SKETCH); j++)
            for (int i = max_int((int)floor(x) - 1, 0); i < fmin(x + 2, SKETCH); i++)
                cells[j][i] += (float)(kernel->weights[k] * (2 - fabs(i - x)) * (2 - fabs(j - y)));
    }
    double energy = 1e-30;
    for (int k = 0; k < SKETCH * SKETCH; k++)
        energy += square(cells[k / SKETCH][k % SKETCH]);
    return energy;
}

double kernel_correlation(const DeblurKernel *a, const DeblurKernel *b)
{
    const KernelMoments first = kernel_moments(a), second = kernel_moments(b);
    const double cell = fmax(1.2, sqrt(fmax(first.major, second.major)) / 5);
    float one[SKETCH][SKETCH] = {{0}}, other[SKETCH][SKETCH] = {{0}}, best = 0;
    const double energy = sqrt(sketch(a, first, cell, one) * sketch(b, second, cell, other));
    for (int down = -SKETCH_SLACK; down <= SKETCH_SLACK; down++)
        for (int right = -SKETCH_SLACK; right <= SKETCH_SLACK; right++) {
            float product = 0;
            for (int y = max_int(-down, 0); y < SKETCH - max_int(down, 0); y++)
                for (int x = max_int(-right, 0); x < SKETCH - max_int(right, 0); x++)
                    product += one[y][x] * other[y + down][x + right];
            best = fmaxf(best, product);
        }
    return best / energy;
}

double kernel_cosine(const DeblurKernel *a, const DeblurKernel *b, int right, int down)
{
    double product = 0;
    for (int k = 0; k < (int)kernel_taps(a); k++)
        if (a->weights[k] > 0)
            product += a->weights[k] * kernel_weight(b, k % a->width + (b->width - a->width) / 2 - right,
                                                     k / a->width + (b->height - a->height) / 2 - down);
    return product > 0 ? product * sqrt(kernel_spread(a) * kernel_spread(b)) : 0;
}
