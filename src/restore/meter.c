#include "restore/meter.h"

#include <stdlib.h>
#include <string.h>

#include "blur/convolve.h"
#include "core/memory.h"
#include "core/numeric.h"
#include "core/simd.h"

bool meter_init(Meter *meter, Tile *tile, const Scene *scene)
{
    const Workspace *workspace = tile->workspaces;
    const DeblurRegion core = tile->place.core;
    const int channels = tile->shape.channels;
    *meter = (Meter){.tile = tile, .scene = scene};
    const int depth = tile->schedule->method.exact_depth;
    meter->half_level = depth == 32 ? 0 : 0.5 / ((1 << depth) - 1);
    meter->peak_over_norm = 1 / sqrt((double)channels * core.width * core.height);
    meter->spectral = scene->reference && tone_is_identity(&scene->tone) && scene->darkest == -INFINITY &&
                      core.width == tile->shape.width && core.height == tile->shape.height;
    if (!meter->spectral) {
        meter->last_core = allocate((size_t)at(0, core.height, core.width), (size_t)channels * sizeof(float));
        meter->spectrum = fft_new_spectra(workspace->fft, channels);
        return meter->last_core && meter->spectrum;
    }
    meter->sharp = fft_new_spectra(workspace->fft, channels);
    for (int c = 0; meter->sharp && c < channels; c++) {
        memcpy(workspace->planes, image_plane(scene->reference, c),
               image_pixels(scene->reference) * sizeof(float));
        fft_forward(workspace->fft, workspace->planes, meter->sharp + c * workspace->fft->size);
    }
    return meter->sharp != NULL;
}

void meter_free(Meter *meter)
{
    free(meter->sharp);
    free(meter->last_core);
    free(meter->spectrum);
}

/* Without `b`, the distance from zero. */
VECTORISED static double squared_distance(const float *a, const float *b, int count)
{
    Lanes sums = {0};
    int k = 0;
    for (; k + LANES <= count; k += LANES) {
        Lanes difference = CONST_LANES_AT(a + k);
        if (b)
            difference -= CONST_LANES_AT(b + k);
        sums += difference * difference;
    }
    double sum = lanes_sum(&sums);
    for (; k < count; k++)
        sum += square(b ? a[k] - b[k] : a[k]);
    return sum;
}

static double residual_in_pixels(const Meter *meter, const ShotData *shot, const float *x)
{
    const Tile *tile = meter->tile;
    const Workspace *workspace = tile->workspaces;
    double sum = 0;
    for (int c = 0; c < tile->shape.channels; c++) {
        tile->data_term->residual(tile, (int)(shot - tile->shots), c, x, meter->spectrum, workspace->planes);
        for (int y = 0; y < tile->place.core.height; y++)
            sum += squared_distance(tile_core_row(tile, workspace->planes, y), NULL, tile->place.core.width);
    }
    return sum;
}

/* Where the hidden samples are filled in they add next to nothing, and the whole window stands for its core.
 */
static double residual_in_frequency(const Meter *meter, const ShotData *shot, const float *x)
{
    const Tile *tile = meter->tile;
    const Fft *fft = tile->workspaces->fft;
    const DeblurRegion core = tile->place.core, window = tile->place.window;
    for (int c = 0; c < tile->shape.channels; c++)
        transfer_apply(fft, meter->spectrum + c * fft->size, shot->blur->transfer, x + c * fft->size, false);
    return square(spectral_euclidean_distance(&tile->space, meter->spectrum, shot->data)) * core.width /
           window.width * core.height / window.height;
}

/* The mean over the shots. */
static double read_residual(const Meter *meter, const float *x)
{
    const Tile *tile = meter->tile;
    double sum = 0;
    for (const ShotData *shot = tile->shots; shot < tile->shots + tile->count; shot++)
        sum += (tile->data_term->residual ? residual_in_pixels : residual_in_frequency)(meter, shot, x);
    return sum * square(meter->scene->tone.range) / tile->count;
}

static Reading read_pixels(const Meter *meter, int done, const float *x)
{
    const Tile *tile = meter->tile;
    const DeblurRegion core = tile->place.core;
    const DeblurImage *sharp = meter->scene->reference;
    const Tone *tone = &meter->scene->tone;
    Reading reading = {0};
    float *planes = tile_picture(tile, tile_iterate_pixels(tile, x)), *last = meter->last_core;
    for (int c = 0; c < tile->shape.channels; c++)
        for (int y = 0; y < core.height; y++, last += core.width) {
            float *row = tile_core_row(tile, planes + c * tile->shape.spacing, y);
            if (!tone_is_identity(tone))
                tone_row_to_file(tone, row, row, core.width);
            if (done > 0)
                reading.step += squared_distance(row, last, core.width);
            if (sharp)
                reading.error += squared_distance(
                    row, image_plane(sharp, c) + at(core.x, core.y + y, sharp->width), core.width);
            memcpy(last, row, (size_t)core.width * sizeof(float));
        }
    reading.residual = sharp ? 0 : read_residual(meter, x);
    return reading;
}

static Reading read_spectra(Meter *meter, int done, const float *x, double last_step)
{
    const SpectralSpace *space = &meter->tile->space;
    const double step =
        done > 0 && space->inverse ? spectral_euclidean_distance(space, x, meter->last_x) : last_step;
    meter->last_x = x;
    return (Reading){square(step), square(spectral_euclidean_distance(space, x, meter->sharp)), 0};
}

static double largest_error(const Meter *meter, const float *x)
{
    const Tile *tile = meter->tile;
    const DeblurRegion core = tile->place.core;
    const DeblurImage *sharp = meter->scene->reference;
    float *planes = tile_picture(tile, tile_pixels(tile, x)), largest = 0;
    for (int c = 0; c < tile->shape.channels; c++)
        for (int y = 0; y < core.height; y++) {
            float *row = tile_core_row(tile, planes + c * tile->shape.spacing, y);
            const float *wanted = image_plane(sharp, c) + at(core.x, core.y + y, sharp->width);
            tone_row_to_file(&meter->scene->tone, row, row, core.width);
#pragma omp simd reduction(max : largest)
            for (int k = 0; k < core.width; k++) {
                const float error = fabsf(clamp_unit(row[k]) - wanted[k]);
                largest = error > largest ? error : largest;
            }
        }
    return largest;
}

/* The error keeps its shape as it shrinks, so its pixels are needed only while its peak is near half a level.
 */
static bool is_exact(Meter *meter, const float *x, double squared_error)
{
    const double leeway = 1.5, norm = sqrt(squared_error), likely_peak = meter->peak_over_norm * norm;
    if (!(likely_peak < leeway * meter->half_level))
        return false;
    if (meter->was_exact && leeway * likely_peak < meter->half_level)
        return true;
    const double peak = largest_error(meter, x);
    meter->peak_over_norm = norm > 0 ? peak / norm : 0;
    return meter->was_exact = peak < meter->half_level;
}

Reading meter_read(Meter *meter, int done, const float *x, double last_step)
{
    Reading reading = meter->spectral ? read_spectra(meter, done, x, last_step) : read_pixels(meter, done, x);
    reading.exact = is_exact(meter, x, reading.error);
    return reading;
}
