#include "likelihood/completion.h"

#include <stdlib.h>
#include <string.h>

#include "blur/convolve.h"
#include "core/memory.h"
#include "core/numeric.h"
#include "optimise/conjugate_gradients.h"

static size_t count_hidden(const ShotData *shots, int count, int channel)
{
    size_t total = 0;
    for (int i = 0; i < count; i++)
        total += shots[i].hidden[channel].count;
    return total;
}

static size_t most_hidden(const ShotData *shots, int count)
{
    size_t most = 0;
    for (int c = 0; c < LENGTH(shots->hidden); c++)
        most = count_hidden(shots, count, c) > most ? count_hidden(shots, count, c) : most;
    return most;
}

bool shots_hide_samples(const ShotData *shots, int count)
{
    return most_hidden(shots, count) > 0;
}

bool completion_init(Completion *completion, ShotData *shots, int count, Fft *fft)
{
    const size_t most = most_hidden(shots, count);
    *completion = (Completion){.shots = shots,
                               .count = count,
                               .fft = fft,
                               .changes = fft_new_spectra(fft, count),
                               .plane = fft_new_planes(fft, 2),
                               .residual = allocate(most, 7 * sizeof(float))};
    if (!completion->changes || !completion->plane || !completion->residual)
        return false;

    completion->sparse_plane = completion->plane + fft->pixels;
    completion->direction = completion->residual + most;
    completion->product = completion->residual + 2 * most;
    completion->moved = completion->residual + 3 * most;
    completion->scaling = completion->residual + 4 * most;
    completion->stiffness = completion->residual + 5 * most;
    completion->guide = completion->residual + 6 * most;
    return true;
}

void completion_free(Completion *completion)
{
    free(completion->changes);
    free(completion->plane);
    free(completion->residual);
}

/* Each change r_i becomes W_i (r_i - A_i y), for the y = M^-1 sum A_i^T W_i r_i that explains the most of it.
 * Given x, the changes start as A_i x - b_i. */
VECTORISED static void keep_unexplained(const Completion *completion, size_t channel_start, const float *x)
{
    const size_t size = completion->fft->size;
    const int count = completion->count;
    const float *inverse = completion->shots->gradient.space->inverse;
    const ShotData *shots = completion->shots;
    float *changes = completion->changes;
#pragma omp parallel for num_threads(completion->fft->threads)
    for (size_t k = 0; k < size; k += LANES) {
        Lanes y = {0}, term;
        for (int i = 0; i < count; i++) {
            Lanes *change = &LANES_AT(changes + i * size + k);
            if (x) {
                complex_product(&term, &CONST_LANES_AT(shots[i].blur->transfer + k),
                                &CONST_LANES_AT(x + channel_start + k), 1);
                *change = term - CONST_LANES_AT(shots[i].data + channel_start + k);
            }
            const Lanes weighted = CONST_LANES_AT(shots[i].weight + k) * *change;
            complex_product(&term, &CONST_LANES_AT(shots[i].blur->transfer + k), &weighted, -1);
            y += term;
        }
        y *= CONST_LANES_AT(inverse + k);
        for (int i = 0; i < count; i++) {
            Lanes *change = &LANES_AT(changes + i * size + k);
            complex_product(&term, &CONST_LANES_AT(shots[i].blur->transfer + k), &y, 1);
            *change = CONST_LANES_AT(shots[i].weight + k) * (*change - term);
        }
    }
}

/* changes = the spectra of `values` at the hidden places. */
static void scatter(const Completion *completion, int channel, const float *values)
{
    for (int i = 0; i < completion->count; i++) {
        const Hidden *hidden = &completion->shots[i].hidden[channel];
        for (size_t k = 0; k < hidden->count; k++)
            completion->sparse_plane[hidden->places[k]] = *values++;
        fft_forward(completion->fft, completion->sparse_plane,
                    completion->changes + i * completion->fft->size);
        for (size_t k = 0; k < hidden->count; k++)
            completion->sparse_plane[hidden->places[k]] = 0;
    }
}

/* values = the changes at the hidden places. */
static void gather(const Completion *completion, int channel, float *values)
{
    for (int i = 0; i < completion->count; i++) {
        const Hidden *hidden = &completion->shots[i].hidden[channel];
        fft_inverse(completion->fft, completion->changes + i * completion->fft->size, completion->plane);
        for (size_t k = 0; k < hidden->count; k++)
            *values++ = completion->plane[hidden->places[k]];
    }
}

/* The mean of W (1 - |A|^2 W / M): the curvature along one sample of the filling, without its precision. */
static float own_curvature(const ShotData *shot)
{
    const SpectralSpace *space = shot->gradient.space;
    const size_t stride = 14; /* a sample of the frequencies will do */
    double sum = 0, weights = 0;
    for (size_t k = 0; k < fft_index(space->fft, space->fft->columns, 0); k += stride) {
        sum += space->parseval[k] * shot->weight[k] * (1 - shot->gradient.power[k] * space->inverse[k]);
        weights += space->parseval[k];
    }
    return (float)fmax(sum / weights, 1e-9);
}

/* Adds the precisions to the gradient. A clipped sample at its bound takes no part while that presses it
 * down. */
static void set_preconditioner(const Completion *completion, int channel)
{
    size_t place = 0;
    for (int i = 0; i < completion->count; i++) {
        const Hidden *hidden = &completion->shots[i].hidden[channel];
        const float curvature = hidden->precision ? own_curvature(&completion->shots[i]) : 1;
        for (size_t k = 0; k < hidden->count; k++, place++) {
            const float precision = hidden->precision ? hidden->precision[k] : 0;
            const bool held =
                k >= hidden->two_sided && hidden->filling[k] <= 0 && completion->residual[place] < 0;
            completion->residual[place] -= precision * hidden->filling[k];
            completion->stiffness[place] = precision;
            completion->scaling[place] = held ? 0 : curvature / (curvature + precision);
        }
    }
}

static void apply_moves(const Completion *completion, int channel)
{
    float *moved = completion->moved;
    for (int i = 0; i < completion->count; i++) {
        const Hidden *hidden = &completion->shots[i].hidden[channel];
        for (size_t k = 0; k < hidden->count; k++, moved++) {
            if (k >= hidden->two_sided && *moved < -hidden->filling[k])
                *moved = -hidden->filling[k];
            hidden->filling[k] += *moved;
        }
    }
    scatter(completion, channel, completion->moved);
    const size_t size = completion->fft->size;
    for (int i = 0; i < completion->count; i++) {
        float *data = completion->shots[i].data + channel * size;
        const float *change = completion->changes + i * size;
#pragma omp simd
        for (size_t k = 0; k < size; k++)
            data[k] += change[k];
        shot_data_back_project(&completion->shots[i], channel);
    }
}

/* The sum of a b, or with `c` of a b c. */
VECTORISED static double dot(const float *a, const float *b, const float *c, size_t count)
{
    double sum = 0;
    size_t k = 0;
    for (; k + LANES <= count; k += LANES) {
        Lanes terms = CONST_LANES_AT(a + k) * CONST_LANES_AT(b + k);
        if (c)
            terms *= CONST_LANES_AT(c + k);
        sum += lanes_sum(&terms);
    }
    for (; k < count; k++)
        sum += (double)a[k] * b[k] * (c ? c[k] : 1);
    return sum;
}

/* The two-sided samples are the same in every channel, and come first among each shot's. */
static void exchange_guide(const Completion *completion, int channel, bool leads)
{
    float *guide = completion->guide, *own = leads ? completion->moved : completion->direction;
    for (int i = 0; i < completion->count; i++) {
        const Hidden *hidden = &completion->shots[i].hidden[channel];
        memcpy(leads ? guide : own, leads ? own : guide, hidden->two_sided * sizeof(float));
        guide += hidden->two_sided;
        own += hidden->count;
    }
}

/* One channel's hidden samples. */
typedef struct Descent {
    const Completion *completion;
    int channel;
    size_t count;
} Descent;

static double energy_of(void *context)
{
    const Descent *descent = context;
    const Completion *own = descent->completion;
    return dot(own->scaling, own->residual, own->residual, descent->count);
}

static void turn(void *context, double carry)
{
    const Descent *descent = context;
    const Completion *own = descent->completion;
    for (size_t k = 0; k < descent->count; k++)
        own->direction[k] = own->scaling[k] * own->residual[k] + (float)carry * own->direction[k];
}

static double curvature(void *context)
{
    const Descent *descent = context;
    const Completion *own = descent->completion;
    scatter(own, descent->channel, own->direction);
    keep_unexplained(own, 0, NULL);
    gather(own, descent->channel, own->product);
    for (size_t k = 0; k < descent->count; k++)
        own->product[k] += own->stiffness[k] * own->direction[k];
    return dot(own->direction, own->product, NULL, descent->count);
}

static double slope(void *context)
{
    const Descent *descent = context;
    return dot(descent->completion->direction, descent->completion->residual, NULL, descent->count);
}

static void move(void *context, double length)
{
    const Descent *descent = context;
    const Completion *own = descent->completion;
    for (size_t k = 0; k < descent->count; k++) {
        own->moved[k] += (float)length * own->direction[k];
        own->residual[k] -= (float)length * own->product[k];
    }
}

/* To the least cost along the leading channel's move. Returns false if there is none. */
static bool follow_guide(Descent *descent)
{
    exchange_guide(descent->completion, descent->channel, false);
    const double along_guide = curvature(descent);
    if (along_guide > 0)
        move(descent, slope(descent) / along_guide);
    return along_guide > 0;
}

/* Returns whether the filling moved. */
static bool refine_channel(const Completion *completion, int channel, const float *x, bool follows, int steps,
                           double tolerance)
{
    const size_t count = count_hidden(completion->shots, completion->count, channel);
    if (count == 0)
        return false;
    keep_unexplained(completion, channel * completion->fft->size, x);
    gather(completion, channel, completion->residual);
    set_preconditioner(completion, channel);
    memset(completion->moved, 0, count * sizeof(float));
    memset(completion->direction, 0, count * sizeof(float));
    Descent descent = {completion, channel, count};
    bool has_moved = follows && follow_guide(&descent);
    has_moved |= conjugate_gradients(&(QuadraticProblem){&descent, energy_of, turn, curvature, move, slope},
                                     steps, square(tolerance) * (double)count, &(double){0});
    if (has_moved)
        apply_moves(completion, channel);
    return has_moved;
}

void completion_refine(Completion *completion, const float *x, CompletionLimits limits)
{
    const int channels = completion->shots->gradient.space->channels, leader = channels / 2;
    /* The light of highlights differs from channel to channel. */
    const bool guides = refine_channel(completion, leader, x, false, limits.steps, limits.tolerance) &&
                        !completion->shots->hidden->precision;
    if (guides)
        exchange_guide(completion, leader, true);
    for (int c = 0; c < channels; c++)
        if (c != leader)
            refine_channel(completion, c, x, guides, guides ? limits.guided_steps : limits.steps,
                           limits.tolerance);
}
