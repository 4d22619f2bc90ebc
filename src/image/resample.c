#include "image/resample.h"

#include <stdlib.h>

#include "core/memory.h"
#include "core/numeric.h"

typedef struct Tent {
    int first, last;
    float centre, slope, scale;
} Tent;

static float tent_weight(const Tent *tent, int index)
{
    return tent->scale * (1 - fabsf((float)index - tent->centre) * tent->slope);
}

static Tent tent_at(int index, double factor, int length)
{
    const double centre = (index + 0.5) * factor - 0.5;
    Tent tent = {max_int((int)ceil(centre - factor), 0), min_int((int)(centre + factor), length - 1),
                 (float)centre, (float)(1 / factor), 1};
    float sum = 0;
    for (int k = tent.first; k <= tent.last; k++)
        sum += tent_weight(&tent, k);
    tent.scale = 1 / sum;
    return tent;
}

/* `line` is scratch. */
static void shrink_row(const DeblurImage *image, int channel, Tent down, const Tent *across, float *line,
                       float *row, int width)
{
    for (int y = down.first; y <= down.last; y++) {
        const float *from = image_plane(image, channel) + at(0, y, image->width),
                    weight = tent_weight(&down, y);
#pragma omp simd
        for (int x = 0; x < image->width; x++)
            line[x] = (y > down.first ? line[x] : 0) + weight * from[x];
    }
    for (int x = 0; x < width; x++)
        for (int k = across[x].first; k <= across[x].last; k++)
            row[x] += tent_weight(&across[x], k) * line[k];
}

DeblurStatus image_shrink(const DeblurImage *image, double factor, DeblurImage **small, DeblurError *error)
{
    const int width = max_int((int)(image->width / factor), 1),
              height = max_int((int)(image->height / factor), 1);
    TRY(deblur_image_new(width, height, image->channels, small, error));
    Tent *across = allocate((size_t)width, sizeof *across);
    float *line = allocate((size_t)image->width, sizeof *line);
    const bool sound = across && line;
    for (int x = 0; sound && x < width; x++)
        across[x] = tent_at(x, factor, image->width);
    for (int c = 0; sound && c < image->channels; c++)
        for (int y = 0; y < height; y++)
            shrink_row(image, c, tent_at(y, factor, image->height), across, line,
                       image_plane(*small, c) + at(0, y, width), width);
    free(across);
    free(line);
    return sound ? DEBLUR_OK : FAIL_MEMORY(error);
}

DeblurStatus image_shrink_to_grey(const DeblurImage *image, double factor, DeblurImage **small,
                                  DeblurError *error)
{
    TRY(image_shrink(image, factor, small, error));
    DeblurImage *grey = *small;
    for (size_t k = 0; grey->channels == 3 && k < image_pixels(grey); k++)
        grey->samples[k] = (grey->samples[k] + image_plane(grey, 1)[k] + image_plane(grey, 2)[k]) / 3;
    grey->channels = 1;
    return DEBLUR_OK;
}
