/* The scales of the features are those of tools/training/blur_map.py. */
#include "measure/structure.h"

#include <stdlib.h>
#include <string.h>

#include "core/memory.h"
#include "core/numeric.h"
#include "image/filters.h"
#include "measure/grey.h"

enum { PRODUCTS = 6, CELL_PIXELS = MAP_CELL * MAP_CELL };

static const int smoothings[] = {0, 1, 2, 4}, poolings[] = {1, 4}; /* reaches in pixels, and in cells */

/* The mean in each cell of xx, xy and yy of the one tensor, and then of the other. */
static void sum_products(float *sums, const float *grey, int width, int height, int step)
{
    const ptrdiff_t cells = at(0, height, width) / CELL_PIXELS;
    memset(sums, 0, (size_t)cells * PRODUCTS * sizeof *sums);
    for (int y = 0; y < height; y++) {
        const float *above = grey + at(0, max_int(y - step, 0), width), *here = grey + at(0, y, width),
                    *below = grey + at(0, min_int(y + step, height - 1), width);
        for (int x = 0; x < width; x++) {
            const int left = max_int(x - step, 0), right = min_int(x + step, width - 1);
            const float dx = here[right] - here[left], dy = below[x] - above[x],
                        dxx = here[right] + here[left] - 2 * here[x], dyy = below[x] + above[x] - 2 * here[x],
                        dxy = (below[right] + above[left] - above[right] - below[left]) / 4;
            const float products[PRODUCTS] = {
                dx * dx, dx * dy, dy * dy, dxx * dxx + dxy * dxy, dxy * (dxx + dyy), dxy * dxy + dyy * dyy};
            for (int k = 0; k < PRODUCTS; k++)
                sums[k * cells + at(x / MAP_CELL, y / MAP_CELL, width / MAP_CELL)] +=
                    products[k] / CELL_PIXELS;
        }
    }
}

/* Fills four features from `first` on. */
static bool add_eigenvalues(const FeatureMap *features, int first, float *sums, int columns, int rows,
                            int reach)
{
    const ptrdiff_t cells = at(0, rows, columns);
    for (int k = 0; k < PRODUCTS; k++)
        if (!mean_filter(sums + k * cells, columns, rows, reach))
            return false;
    for (int k = 0; k < 2 * cells; k++) {
        const int tensor = k / (int)cells, cell = k % (int)cells;
        const float *own = sums + 3 * cells * tensor + cell, xx = *own, xy = own[cells], yy = own[2 * cells];
        const float mean = (xx + yy) / 2, spread = sqrtf((xx - yy) * (xx - yy) / 4 + xy * xy);
        float *out = feature_at(features, cell % columns, cell / columns) + first + 2L * tensor;
        out[0] = logf(fmaxf(mean - spread, 0) + 1e-6F);
        out[1] = logf(fmaxf(mean + spread, 0) + 1e-6F);
    }
    return true;
}

static void take_out_contrast(float *cell)
{
    float mean = 0;
    for (int k = 0; k < STRUCTURE_CONTRAST; k++)
        mean += cell[k] / STRUCTURE_CONTRAST;
    for (int k = 0; k < STRUCTURE_CONTRAST; k++)
        cell[k] -= mean;
    cell[STRUCTURE_CONTRAST] = (mean + 8) / 3;
    cell[STRUCTURE_CONSTANT] = 1;
}

bool measure_structure(const FeatureMap *features, const DeblurImage *image, DeblurRegion window)
{
    const int width = window.width, height = window.height, columns = width / MAP_CELL,
              rows = height / MAP_CELL;
    float *grey = allocate((size_t)at(0, height, width), 2 * sizeof *grey);
    if (!grey)
        return false;
    float *sums = grey + at(0, height, width), *pooled = sums + PRODUCTS * at(0, rows, columns);
    grey_read(image, window, grey, width);
    for (int k = 0; k < width * height; k++) {
        grey[k] /= sqrtf((float)image->channels);
        feature_at(features, k % width / MAP_CELL, k / width / MAP_CELL)[STRUCTURE_LEVEL] +=
            grey[k] / CELL_PIXELS;
    }
    bool sound = true;
    for (int scale = 0, first = 0; sound && scale < LENGTH(smoothings); scale++) {
        sound = mean_filter(grey, width, height, smoothings[scale]);
        sum_products(sums, grey, width, height, max_int(smoothings[scale], 1));
        for (int k = 0; sound && k < LENGTH(poolings); k++, first += 4)
            sound =
                add_eigenvalues(features, first, memcpy(pooled, sums, (size_t)(pooled - sums) * sizeof *sums),
                                columns, rows, poolings[k]);
    }
    for (int k = 0; k < columns * rows; k++)
        take_out_contrast(feature_at(features, k % columns, k / columns));
    free(grey);
    return sound;
}
