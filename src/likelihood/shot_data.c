#include "likelihood/shot_data.h"

#include <stdlib.h>
#include <string.h>

#include "blur/convolve.h"
#include "core/memory.h"
#include "core/numeric.h"

static void fill_weight(ShotData *shot, const Fft *fft, const Observation *observation, double sigma)
{
    const double unit = square(sigma * observation->exposure);
    for (int u = 0; u < fft->columns; u++)
        for (int v = 0; v < fft->height; v++) {
            const size_t k = fft_index(fft, u, v), twin = fft_index(fft, u, fft->height - v);
            const double across = fft_frequency(u, fft->width), down = fft_frequency(v, fft->height);
            const float weight = sigma == 0 ? 1
                                 : 2 * v > fft->height
                                     ? shot->weight[twin]
                                     : (float)(unit / noise_variance(&observation->noise, across, down));
            const float *transfer = shot->transfer + k;
            shot->weight[k] = shot->weight[k + 1] = weight;
            shot->gradient.power[k] = shot->gradient.power[k + 1] =
                weight * (transfer[0] * transfer[0] + transfer[1] * transfer[1]);
        }
}

/* NaN marks what the shot does not give. Whole pixels of a shift are taken up here, and the rest by the
 * transfer function. */
static void read_plane(float *plane, const Fft *fft, DeblurRegion seen, const Observation *observation,
                       int channel, int left, int top)
{
    const DeblurImage *image = observation->image;
    const float gain = (float)(1 / observation->exposure);
    for (size_t k = 0; k < fft->pixels; k++)
        plane[k] = NAN;
    for (int y = seen.y; y < seen.y + seen.height; y++) {
        const ptrdiff_t start = at(left + seen.x, top + y, image->width);
        const float *from = image_plane(image, channel) + start;
        float *to = plane + at(seen.x, y, fft->width);
        for (int x = 0; x < seen.width; x++)
            to[x] = from[x] * gain;
        for (int x = 0; observation->glare && x < seen.width; x++)
            to[x] = observation->glare[start + x] ? NAN : to[x];
    }
}

static bool list_hidden(Hidden *hidden, const Fft *fft, const float *plane, float clip_level)
{
    const uint32_t pixels = (uint32_t)at(0, fft->height, fft->width);
    uint32_t missing = 0, clipped = 0;
    for (size_t k = 0; k < pixels; k++) {
        missing += isnan(plane[k]) != 0;
        clipped += plane[k] >= clip_level;
    }
    *hidden = (Hidden){missing + clipped, missing, allocate(missing + clipped, sizeof(uint32_t)),
                       allocate(clipped, sizeof(float))};
    if (!hidden->places || !hidden->headroom)
        return false;
    uint32_t *next_missing = hidden->places, *next_clipped = hidden->places + missing;
    for (uint32_t k = 0; k < pixels; k++)
        if (!(plane[k] < clip_level))
            *(isnan(plane[k]) ? next_missing++ : next_clipped++) = k;
    return true;
}

/* A first guess on one periodic line: straight across each gap. A line with no sample at all stays so. */
static void bridge_gaps(float *line, int length, int stride)
{
    int last = length - 1;
    while (last >= 0 && isnan(line[at(0, last, stride)]))
        last--;
    if (last < 0)
        return;
    float before = line[at(0, last, stride)];
    for (int k = 0, start = last - length; k <= last; k++) {
        const float after = line[at(0, k, stride)];
        if (isnan(after))
            continue;
        for (int n = start + 1; n < k; n++)
            line[at(0, n < 0 ? n + length : n, stride)] =
                before + (after - before) * (float)(n - start) / (float)(k - start);
        before = after;
        start = k;
    }
}

static bool read_data(ShotData *shot, Fft *fft, const Observation *observation, DeblurRegion window,
                      float *plane)
{
    const DeblurImage *image = observation->image;
    const DeblurRegion seen =
        region_intersect((DeblurRegion){0, 0, window.width, window.height},
                         (DeblurRegion){-window.x, -window.y, image->width, image->height});
    for (int c = 0; c < image->channels; c++) {
        read_plane(plane, fft, seen, observation, c, window.x, window.y);
        if (!list_hidden(&shot->hidden[c], fft, plane,
                         observation->clip_level * (float)(1 / observation->exposure)))
            return false;
        const size_t missing = shot->hidden[c].missing;
        if (missing == (size_t)at(0, fft->height, fft->width))
            memset(plane, 0, missing * sizeof(float));
        for (int y = 0; missing && y < fft->height; y++)
            bridge_gaps(plane + at(0, y, fft->width), fft->width, 1);
        for (int x = 0; missing && x < fft->width; x++)
            bridge_gaps(plane + x, fft->height, fft->width);
        fft_forward(fft, plane, shot->data + c * fft->size);
        shot_data_update_pull(shot, c);
    }
    return true;
}

bool shot_data_init(ShotData *shot, const SpectralSpace *space, Fft *fft, const Scene *scene, int index,
                    DeblurRegion window, double sigma, float *plane)
{
    const Observation *observation = &scene->shots[index];
    float *spectra = fft_new_spectra(fft, 3 + 2 * space->channels);
    *shot = (ShotData){.transfer = spectra};
    if (!spectra)
        return false;
    shot->weight = spectra + fft->size;
    shot->data = spectra + 3 * fft->size;
    shot->gradient = (Gradient){space, spectra + 2 * fft->size, shot->data + space->channels * fft->size, 1};

    const int whole_x = scene->periodic ? 0 : (int)lround(observation->shift_x);
    const int whole_y = scene->periodic ? 0 : (int)lround(observation->shift_y);
    transfer_function(fft, observation->kernel, plane, shot->transfer);
    transfer_shift(fft, shot->transfer, observation->shift_x - whole_x, observation->shift_y - whole_y);
    fill_weight(shot, fft, observation, sigma);

    window.x += whole_x;
    window.y += whole_y;
    return read_data(shot, fft, observation, window, plane);
}

void shot_data_free(ShotData *shot)
{
    free(shot->transfer);
    for (int c = 0; c < LENGTH(shot->hidden); c++) {
        free(shot->hidden[c].places);
        free(shot->hidden[c].headroom);
    }
}

VECTORISED static void weigh_back(float *pull, const float *transfer, const float *weight, const float *data,
                                  size_t size)
{
    for (size_t k = 0; k < size; k += LANES) {
        const Lanes weighted = CONST_LANES_AT(weight + k) * CONST_LANES_AT(data + k);
        complex_product(&LANES_AT(pull + k), &CONST_LANES_AT(transfer + k), &weighted, -1);
    }
}

void shot_data_update_pull(ShotData *shot, int channel)
{
    const size_t size = shot->gradient.space->fft->size;
    weigh_back(shot->gradient.pull + channel * size, shot->transfer, shot->weight,
               shot->data + channel * size, size);
}

VECTORISED static void predict_less_data(float *out, const float *transfer, const float *x, const float *data,
                                         size_t size)
{
    for (size_t k = 0; k < size; k += LANES) {
        Lanes predicted;
        complex_product(&predicted, &CONST_LANES_AT(transfer + k), &CONST_LANES_AT(x + k), 1);
        LANES_AT(out + k) = predicted - CONST_LANES_AT(data + k);
    }
}

void shot_data_residual(const ShotData *shot, Fft *fft, int channel, const float *x, float *spectrum,
                        float *plane)
{
    const size_t start = channel * fft->size;
    predict_less_data(spectrum, shot->transfer, x + start, shot->data + start, fft->size);
    fft_inverse(fft, spectrum, plane);
    const Hidden *hidden = &shot->hidden[channel];
    for (size_t k = 0; k < hidden->count; k++) {
        float *residual = &plane[hidden->places[k]];
        *residual = k < hidden->missing ? 0 : fminf(*residual + hidden->headroom[k - hidden->missing], 0);
    }
}
