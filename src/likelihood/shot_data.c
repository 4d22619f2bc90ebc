#include "likelihood/shot_data.h"

#include <stdlib.h>

#include "core/memory.h"
#include "core/numeric.h"
#include "core/simd.h"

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
            const float *transfer = shot->blur->transfer + k;
            shot->weight[k] = shot->weight[k + 1] = weight;
            shot->gradient.power[k] = shot->gradient.power[k + 1] =
                weight * (transfer[0] * transfer[0] + transfer[1] * transfer[1]);
        }
}

/* What the highlights do to one shot, by pixel. */
typedef struct Glare {
    float *precision; /* of the error that their light leaves, in units of W; INFINITY where there is none */
    float *light;     /* A h, by channel */
    float *rest;      /* A x at the start, for one channel */
} Glare;

enum { EXACT, TWO_SIDED, BOUNDED };

static int classify(float sample, float clip_level, const Glare *glare, size_t k)
{
    if (glare && glare->precision[k] < INFINITY)
        return TWO_SIDED;
    return isnan(sample) ? TWO_SIDED : sample >= clip_level ? BOUNDED : EXACT;
}

static bool list_hidden(Hidden *hidden, const Fft *fft, const float *plane, float clip_level,
                        const Glare *glare)
{
    const uint32_t pixels = (uint32_t)at(0, fft->height, fft->width);
    size_t counts[3] = {0};
    for (uint32_t k = 0; k < pixels; k++)
        counts[classify(plane[k], clip_level, glare, k)]++;
    const size_t count = pixels - counts[EXACT];
    *hidden = (Hidden){count, counts[TWO_SIDED], allocate(count, sizeof(uint32_t)),
                       allocate(count, sizeof(float)), glare ? allocate(count, sizeof(float)) : NULL};
    if (!hidden->places || !hidden->filling || (glare && !hidden->precision))
        return false;
    uint32_t *next[3] = {NULL, hidden->places, hidden->places + hidden->two_sided};
    for (uint32_t k = 0; k < pixels; k++) {
        const int kind = classify(plane[k], clip_level, glare, k);
        if (kind != EXACT)
            *next[kind]++ = k;
    }
    return true;
}

/* Takes the highlights' light out of the samples, and starts those that it spoils at what x predicts. */
static void remove_glare(float *plane, size_t pixels, const Hidden *hidden, float clip_level,
                         const Glare *glare, const float *light)
{
    for (size_t k = 0; k < hidden->two_sided; k++) {
        const uint32_t place = hidden->places[k];
        const float predicted = glare->rest[place] + light[place], precision = glare->precision[place];
        if (plane[place] < clip_level) {
            hidden->precision[k] = precision;
            hidden->filling[k] = (predicted - plane[place]) / (1 + precision);
            plane[place] += hidden->filling[k];
        } else {
            plane[place] = predicted;
        }
    }
    for (size_t k = 0; k < pixels; k++)
        plane[k] -= light[k];
}

static bool read_data(ShotData *shot, Fft *fft, const Samples *samples, const Highlights *highlights,
                      const Glare *glare, float *plane)
{
    for (int c = 0; c < samples->shot->image->channels; c++) {
        float *data = shot->data + c * fft->size;
        samples_read(samples, fft, c, plane);
        if (!list_hidden(&shot->hidden[c], fft, plane, samples->clip_level, glare))
            return false;
        if (glare) {
            blur_forward(shot->blur, c, glare->rest, highlights->rest + c * fft->pixels);
            remove_glare(plane, fft->pixels, &shot->hidden[c], samples->clip_level, glare,
                         glare->light + c * fft->pixels);
        } else if (shot->hidden[c].two_sided) {
            bridge_gaps(fft, plane);
        }
        fft_forward(fft, plane, data);
        shot_data_back_project(shot, c);
    }
    return true;
}

bool shot_data_init(ShotData *shot, const SpectralSpace *space, Fft *fft, const Samples *samples,
                    const Highlights *highlights, double sigma, float *plane)
{
    *shot = (ShotData){.blur = samples_shift_blur(samples, uniform_blur_new(samples->shot->kernel, fft)),
                       .weight = fft_new_spectra(fft, 2 + 2 * space->channels)};
    if (!shot->blur || !shot->weight)
        return false;
    shot->data = shot->weight + 2 * fft->size;
    shot->gradient = (Gradient){space, shot->weight + fft->size, shot->data + space->channels * fft->size, 1};
    fill_weight(shot, fft, samples->shot, sigma);
    if (!highlights->excess)
        return read_data(shot, fft, samples, highlights, NULL, plane);

    float *planes = fft_new_planes(fft, 2 + space->channels);
    if (!planes)
        return false;
    const Glare glare = {
        .precision = planes, .rest = planes + fft->pixels, .light = planes + 2 * fft->pixels};
    for (int c = 0; c < highlights->channels; c++)
        blur_forward(shot->blur, c, glare.light + c * fft->pixels, highlights->excess + c * fft->pixels);
    const bool sound =
        precision_under_glare(fft, glare.light, highlights->channels, sigma, glare.precision) &&
        read_data(shot, fft, samples, highlights, &glare, plane);
    free(planes);
    return sound;
}

void shot_data_free(ShotData *shot)
{
    blur_free(shot->blur);
    free(shot->weight);
    for (int c = 0; c < LENGTH(shot->hidden); c++) {
        free(shot->hidden[c].places);
        free(shot->hidden[c].filling);
        free(shot->hidden[c].precision);
    }
}

VECTORISED static void weigh_back(float *back_projection, const float *transfer, const float *weight,
                                  const float *data, size_t size)
{
    for (size_t k = 0; k < size; k += LANES) {
        const Lanes weighted = CONST_LANES_AT(weight + k) * CONST_LANES_AT(data + k);
        complex_product(&LANES_AT(back_projection + k), &CONST_LANES_AT(transfer + k), &weighted, -1);
    }
}

void shot_data_back_project(ShotData *shot, int channel)
{
    const size_t size = shot->gradient.space->fft->size;
    weigh_back(shot->gradient.back_projection + channel * size, shot->blur->transfer, shot->weight,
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
    predict_less_data(spectrum, shot->blur->transfer, x + start, shot->data + start, fft->size);
    fft_inverse(fft, spectrum, plane);
    const Hidden *hidden = &shot->hidden[channel];
    for (size_t k = 0; k < hidden->count; k++) {
        float *residual = &plane[hidden->places[k]];
        *residual = k < hidden->two_sided ? 0 : fminf(*residual + hidden->filling[k], 0);
    }
}
