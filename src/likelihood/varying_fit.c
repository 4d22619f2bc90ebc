#include "likelihood/varying_fit.h"

#include <stdlib.h>
#include <string.h>

#include "blur/convolve.h"
#include "blur/varying.h"
#include "core/memory.h"
#include "core/numeric.h"
#include "optimise/conjugate_gradients.h"

/* Takes the highlights' light out of the samples. The trust applies before W and after it, so it is a root.
 */
static bool remove_glare(VaryingShot *shot, const Fft *fft, const Highlights *highlights, double sigma)
{
    float *light = shot->predicted;
    for (int c = 0; c < highlights->channels; c++)
        blur_forward(shot->blur, c, light + c * fft->pixels, highlights->excess + c * fft->pixels);
    shot->trust = fft_new_planes(fft, 1);
    if (!shot->trust || !precision_under_glare(fft, light, highlights->channels, sigma, shot->trust))
        return false;
    for (size_t k = 0; k < fft->pixels; k++) {
        for (int c = 0; c < highlights->channels; c++) {
            float *sample = shot->given + c * fft->pixels + k;
            if (*sample < shot->samples.clip_level)
                *sample -= light[c * fft->pixels + k];
            else if (shot->trust[k] < INFINITY)
                *sample = NAN;
        }
        shot->trust[k] = 1 / sqrtf(1 + 1 / shot->trust[k]);
    }
    return true;
}

static bool shot_init(VaryingShot *shot, Samples samples, ShotData *data, Fft *fft)
{
    const int channels = samples.shot->image->channels;
    *shot =
        (VaryingShot){samples, .blur = varying_blur_new(samples.shot->kernel, fft, samples_place(&samples)),
                      .given = fft_new_planes(fft, 3 * channels + 1)};
    if (!shot->blur || !shot->given)
        return false;
    shot->predicted = shot->given + channels * fft->pixels;
    shot->mask = shot->predicted + channels * fft->pixels;
    shot->change = shot->mask + channels * fft->pixels;
    shot->seen = masked_blur_new(shot->blur, shot->mask);
    for (int c = 0; c < channels; c++)
        samples_read(&samples, fft, c, shot->given + c * fft->pixels);
    varying_blur_power(shot->blur, shot->change, data->gradient.power);
    for (size_t k = 0; k < fft->size; k++)
        data->gradient.power[k] *= data->weight[k];
    return shot->seen != NULL;
}

/* A clipped sample counts while it is predicted too dark. */
VECTORISED static void update_mask(const VaryingShot *shot, int channel)
{
    const size_t pixels = shot->blur->fft->pixels, start = (size_t)channel * pixels;
    const float clip_level = shot->samples.clip_level;
    for (size_t k = 0; k < pixels; k += LANES) {
        const Lanes sample = CONST_LANES_AT(shot->given + start + k);
        const Lanes predicted = CONST_LANES_AT(shot->predicted + start + k);
        Lanes trust = {1, 1, 1, 1, 1, 1, 1, 1};
        if (shot->trust)
            trust = CONST_LANES_AT(shot->trust + k);
        LANES_AT(shot->mask + start + k) = LANES_WHERE((sample < clip_level) | (predicted < sample), trust);
    }
}

VaryingFit *varying_fit_new(const Scene *scene, DeblurRegion window, const Highlights *highlights,
                            double sigma, ShotData *data, Fft *fft)
{
    VaryingFit *fit = allocate(1, sizeof *fit);
    if (!fit)
        return NULL;
    *fit = (VaryingFit){.data = data,
                        .count = scene->count,
                        .fft = fft,
                        .planes = fft_new_planes(fft, 2),
                        .spectrum = fft_new_spectra(fft, 3 + 2 * data->gradient.space->channels)};
    bool sound = fit->planes && fit->spectrum;
    for (int i = 0; sound && i < scene->count; i++) {
        VaryingShot *shot = &fit->shots[i];
        sound = shot_init(shot, samples_of(&scene->shots[i], window, scene->periodic), &data[i], fft);
        if (sound && highlights->excess)
            sound = remove_glare(shot, fft, highlights, sigma);
        for (int c = 0; sound && c < highlights->channels; c++)
            update_mask(shot, c);
    }
    const float least_power = 0.01F;
    if (sound && scene->count == 1 && data->gradient.space->inverse) {
        fit->inverse_power = varying_inverse_power_new(scene->shots->kernel, fft,
                                                       samples_place(&fit->shots->samples), least_power);
        sound = fit->inverse_power != NULL;
    }
    if (!sound) {
        varying_fit_free(fit);
        return NULL;
    }
    fit->slope = fit->spectrum + fft->size;
    fit->descent = fit->spectrum + 2 * fft->size;
    fit->y = fit->spectrum + 3 * fft->size;
    fit->directions = fit->y + data->gradient.space->channels * fft->size;
    return fit;
}

void varying_fit_free(VaryingFit *fit)
{
    if (!fit)
        return;
    for (int i = 0; i < fit->count; i++) {
        blur_free(fit->shots[i].seen);
        blur_free(fit->shots[i].blur);
        free(fit->shots[i].given);
        free(fit->shots[i].trust);
    }
    blur_free(fit->inverse_power);
    free(fit->planes);
    free(fit->spectrum);
    free(fit);
}

/* plane = A x, for one channel's spectrum. */
static void blur_spectrum(const VaryingFit *fit, const VaryingShot *shot, int channel, float *plane,
                          const float *x)
{
    memcpy(fit->spectrum, x, fit->fft->size * sizeof(float));
    transfer_shift(fit->fft, fit->spectrum, shot->samples.shift_x, shot->samples.shift_y);
    fft_inverse(fit->fft, fit->spectrum, fit->planes);
    blur_forward(shot->blur, channel, plane, fit->planes);
}

void varying_fit_start(const VaryingFit *fit, int shot, const float *x)
{
    const int channels = fit->data->gradient.space->channels;
    memcpy(fit->y, x, channels * fit->fft->size * sizeof(float));
    const VaryingShot *own = &fit->shots[shot];
    for (int c = 0; c < channels; c++) {
        blur_spectrum(fit, own, c, own->predicted + c * fit->fft->pixels, x + c * fit->fft->size);
        update_mask(own, c);
    }
}

/* out = mask (a - b), or mask a without `b`, which may be NaN where the mask is 0. */
VECTORISED static void keep_given(const VaryingShot *shot, int channel, float *out, const float *a,
                                  const float *b)
{
    const size_t pixels = shot->blur->fft->pixels;
    for (size_t k = 0; k < pixels; k += LANES) {
        const Lanes mask = CONST_LANES_AT(shot->mask + (size_t)channel * pixels + k);
        Lanes value = CONST_LANES_AT(a + k);
        if (b)
            value -= CONST_LANES_AT(b + k);
        LANES_AT(out + k) = LANES_WHERE(mask > 0, mask * value);
    }
}

void varying_fit_residual(const VaryingFit *fit, int shot, int channel, const float *x, float *plane)
{
    const VaryingShot *own = &fit->shots[shot];
    blur_spectrum(fit, own, channel, plane, x + channel * fit->fft->size);
    keep_given(own, channel, plane, plane, own->given + channel * fit->fft->pixels);
}

/* out = a out + b x factor, where the factor is real, or NULL for 1. */
VECTORISED static void mix(const Fft *fft, float a, float *out, float b, const float *x, const float *factor)
{
    for (size_t k = 0; k < fft->size; k += LANES) {
        Lanes term = b * CONST_LANES_AT(x + k);
        if (factor)
            term *= CONST_LANES_AT(factor + k);
        LANES_AT(out + k) = a * LANES_AT(out + k) + term;
    }
}

/* <x, factor y>, likewise. */
VECTORISED static double product_of(const SpectralSpace *space, const float *x, const float *y,
                                    const float *factor)
{
    double sum = 0;
    for (size_t k = 0; k < space->fft->size; k += LANES) {
        Lanes term = CONST_LANES_AT(space->parseval + k) * CONST_LANES_AT(x + k) * CONST_LANES_AT(y + k);
        if (factor)
            term *= CONST_LANES_AT(factor + k);
        sum += lanes_sum(&term);
    }
    return sum;
}

void varying_fit_gradient(const VaryingFit *fit, int shot, int channel, float *out)
{
    const VaryingShot *own = &fit->shots[shot];
    Fft *fft = fit->fft;
    keep_given(own, channel, fit->planes, own->predicted + channel * fft->pixels,
               own->given + channel * fft->pixels);
    fft_forward(fft, fit->planes, out);
    mix(fft, 0, out, 1, out, fit->data[shot].weight);
    fft_inverse(fft, out, fit->planes);
    blur_adjoint(own->seen, channel, fit->planes + fft->pixels, fit->planes);
    fft_forward(fft, fit->planes + fft->pixels, out);
    transfer_shift(fft, out, -own->samples.shift_x, -own->samples.shift_y);
}

/* Schur's test: the rows of A sum to 1, so its largest column sum bounds it. */
double varying_fit_lipschitz(const VaryingFit *fit, int shot)
{
    float *sums = fit->planes + fit->fft->pixels, largest = 1;
    for (size_t k = 0; k < fit->fft->pixels; k++)
        fit->planes[k] = 1;
    blur_adjoint(fit->shots[shot].blur, 0, sums, fit->planes);
    for (size_t k = 0; k < fit->fft->pixels; k++)
        largest = fmaxf(largest, sums[k]);
    return largest;
}

/* One channel's y, and the x that it is held to. */
typedef struct Descent {
    const VaryingFit *fit;
    int channel;
    const float *x;
    float *y, *direction;
    float epsilon;
} Descent;

/* Leaves each shot's change. */
static double curvature_along(void *context)
{
    const Descent *descent = context;
    const VaryingFit *fit = descent->fit;
    const SpectralSpace *space = fit->data->gradient.space;
    const float *direction = descent->direction;
    double curvature = descent->epsilon * product_of(space, direction, direction, NULL);
    for (int i = 0; i < fit->count; i++) {
        const VaryingShot *shot = &fit->shots[i];
        blur_spectrum(fit, shot, descent->channel, shot->change, direction);
        keep_given(shot, descent->channel, fit->planes, shot->change, NULL);
        fft_forward(fit->fft, fit->planes, fit->spectrum);
        curvature += product_of(space, fit->spectrum, fit->spectrum, fit->data[i].weight);
    }
    return curvature;
}

/* The mean power alone would leave the most blurred parts far behind, while epsilon is small. The local
 * filters do not reach beyond the window. */
static void precondition(const VaryingFit *fit, float epsilon)
{
    Fft *fft = fit->fft;
    const float small_epsilon = 0.05F, share_of_mean = 0.3F;
    const bool is_local = fit->inverse_power && epsilon < small_epsilon;
    if (is_local) {
        fft_inverse(fft, fit->slope, fit->planes);
        blur_forward(fit->inverse_power, 0, fit->planes + fft->pixels, fit->planes);
        fft_forward(fft, fit->planes + fft->pixels, fit->descent);
    }
    mix(fft, is_local ? -1 : 0, fit->descent, is_local ? -share_of_mean : -1, fit->slope,
        fit->data->gradient.space->inverse);
}

/* The gradient is taken afresh, since a clipped sample may have begun or ceased to count. */
static double find_descent(void *context)
{
    const Descent *descent = context;
    const VaryingFit *fit = descent->fit;
    mix(fit->fft, 0, fit->slope, descent->epsilon, descent->y, NULL);
    mix(fit->fft, 1, fit->slope, -descent->epsilon, descent->x, NULL);
    for (int i = 0; i < fit->count; i++) {
        varying_fit_gradient(fit, i, descent->channel, fit->spectrum);
        mix(fit->fft, 1, fit->slope, 1, fit->spectrum, NULL);
    }
    precondition(fit, descent->epsilon);
    return -product_of(fit->data->gradient.space, fit->slope, fit->descent, NULL);
}

static void turn(void *context, double carry)
{
    const Descent *descent = context;
    const double most_carried = 0.7; /* of the last direction, which was for another x */
    mix(descent->fit->fft, (float)clamp(carry, 0, most_carried), descent->direction, 1, descent->fit->descent,
        NULL);
}

static double slope_along(void *context)
{
    const Descent *descent = context;
    return -product_of(descent->fit->data->gradient.space, descent->fit->slope, descent->direction, NULL);
}

static void move(void *context, double length)
{
    const Descent *descent = context;
    const VaryingFit *fit = descent->fit;
    mix(fit->fft, 1, descent->y, (float)length, descent->direction, NULL);
    for (const VaryingShot *shot = fit->shots; shot < fit->shots + fit->count; shot++) {
        float *predicted = shot->predicted + descent->channel * fit->fft->pixels;
#pragma omp simd
        for (size_t k = 0; k < fit->fft->pixels; k++)
            predicted[k] += (float)length * shot->change[k];
        update_mask(shot, descent->channel);
    }
}

static void refine_channel(VaryingFit *fit, int channel, const float *x, float epsilon, int steps)
{
    const Fft *fft = fit->fft;
    float *y = fit->y + channel * fft->size;
    Descent descent = {fit, channel, x, y, fit->directions + channel * fft->size, epsilon};
    conjugate_gradients(&(QuadraticProblem){&descent, find_descent, turn, curvature_along, move, slope_along},
                        steps, -INFINITY, &fit->energies[channel]);
    /* back_projection = power y + epsilon (y - x), shared among the shots */
    for (int i = 0; i < fit->count; i++) {
        const Gradient *gradient = &fit->data[i].gradient;
        float *back_projection = gradient->back_projection + channel * fft->size;
        mix(fft, 0, back_projection, 1, y, gradient->power);
        mix(fft, 1, back_projection, epsilon / (float)fit->count, y, NULL);
        mix(fft, 1, back_projection, -epsilon / (float)fit->count, x, NULL);
    }
}

void varying_fit_refine(VaryingFit *fit, const float *x, float epsilon, int steps)
{
    for (int c = 0; c < fit->data->gradient.space->channels; c++)
        refine_channel(fit, c, x + c * fit->fft->size, epsilon, steps);
}
