/* libheif hands over the tiles of a phone's picture only as RGB. But each channel less the luma is chroma
 * alone, so the samples can be taken back from it. Only the change is added, which leaves clipped colours as
 * they are. */
#include "format/chroma.h"

#include <stdlib.h>

#include "core/memory.h"
#include "core/numeric.h"
#include "core/threads.h"

typedef struct Chroma {
    ChromaGrid grid;
    int width, height;
    float *planes[3]; /* red, green and blue, each less the luma */
} Chroma;

static const float *luma_weights(int matrix)
{
    enum { BT_709 = 1, BT_2020 = 9, BT_2020_CONSTANT = 10 };
    static const float weights[][3] = {
        {0.299F, 0.587F, 0.114F}, {0.2126F, 0.7152F, 0.0722F}, {0.2627F, 0.678F, 0.0593F}};
    return weights[matrix == BT_709 ? 1 : matrix == BT_2020 || matrix == BT_2020_CONSTANT ? 2 : 0];
}

static void take_samples(const Chroma *chroma, const DeblurImage *image, const float *weights)
{
    const int *step = chroma->grid.step;
#pragma omp parallel for num_threads(team_size())
    for (int y = 0; y < chroma->height; y++)
        for (int x = 0; x < chroma->width; x++) {
            const DeblurRegion cell = region_intersect(
                image_region(image), (DeblurRegion){x * step[0], y * step[1], step[0], step[1]});
            float mean[3] = {0}, luma = 0;
            for (int c = 0; c < 3; c++) {
                for (int j = cell.y; j < cell.y + cell.height; j++)
                    for (int i = cell.x; i < cell.x + cell.width; i++)
                        mean[c] += image_plane(image, c)[at(i, j, image->width)];
                mean[c] /= (float)(cell.width * cell.height);
                luma += weights[c] * mean[c];
            }
            for (int c = 0; c < 3; c++)
                chroma->planes[c][at(x, y, chroma->width)] = mean[c] - luma;
        }
}

/* A pixel's own sample, the next nearest, and the weight of that. */
typedef struct Pair {
    int own, other;
    float share;
} Pair;

static Pair pair_at(ChromaGrid grid, int axis, int pixel, int samples)
{
    const int step = grid.step[axis], own = pixel / step;
    const float distance = step == 1 ? 0 : ((float)(pixel % step) - grid.place[axis]) / (float)step;
    return (Pair){own, clamp_int(own + (distance < 0 ? -1 : 1), 0, samples - 1), fabsf(distance)};
}

static float between(const float *row, Pair across)
{
    return row[across.own] + across.share * (row[across.other] - row[across.own]);
}

static void add_changes(const Chroma *chroma, DeblurImage *image)
{
#pragma omp parallel for num_threads(team_size())
    for (int y = 0; y < image->height; y++) {
        const Pair down = pair_at(chroma->grid, 1, y, chroma->height);
        for (int c = 0; c < 3; c++) {
            const float *own = chroma->planes[c] + at(0, down.own, chroma->width);
            const float *other = chroma->planes[c] + at(0, down.other, chroma->width);
            float *row = image_plane(image, c) + at(0, y, image->width);
            for (int x = 0; x < image->width; x++) {
                const Pair across = pair_at(chroma->grid, 0, x, chroma->width);
                const float linear =
                    (1 - down.share) * between(own, across) + down.share * between(other, across);
                if (row[x] > 0 && row[x] < 1)
                    row[x] = clamp_unit(row[x] + linear - own[across.own]);
            }
        }
    }
}

DeblurStatus interpolate_chroma(DeblurImage *image, ChromaGrid grid, int matrix, DeblurError *error)
{
    if (grid.step[0] * grid.step[1] < 2)
        return DEBLUR_OK;
    Chroma chroma = {grid, divide_up(image->width, grid.step[0]), divide_up(image->height, grid.step[1])};
    const size_t size = (size_t)at(0, chroma.height, chroma.width);
    float *planes = allocate(size, 3 * sizeof *planes);
    if (!planes)
        return FAIL_MEMORY(error);
    for (int c = 0; c < 3; c++)
        chroma.planes[c] = planes + (size_t)c * size;
    take_samples(&chroma, image, luma_weights(matrix));
    add_changes(&chroma, image);
    free(planes);
    return DEBLUR_OK;
}
