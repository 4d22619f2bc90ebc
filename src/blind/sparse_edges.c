#include "blind/sparse_edges.h"

#include <stdlib.h>
#include <string.h>

#include "blind/kernel_fit.h"
#include "blind/kernel_shape.h"
#include "blur/convolve.h"
#include "blur/kernel.h"
#include "core/numeric.h"
#include "core/threads.h"

/* x starts from nothing, so k waits a few rounds. The steps are those of conjugate gradients in one round. */
enum { WARM_UP_ROUNDS = 3, EDGE_STEPS = 5, KERNEL_STEPS = 18 };

/* One direction's gradients in one window, on a periodic plane with room for the kernel's reach. */
typedef struct Field {
    Fft *fft;
    double seen_count;
    float *y, *seen, *x, *variance, *residual, *direction, *product;
    float *spectrum, *data;
    double doubt; /* summed over the part that is seen */
} Field;

typedef struct Round {
    const float *transfer, *power;
    float lambda, kernel_energy, texture;
} Round;

static bool field_init(Field *field, const View *window, bool vertical, const DeblurKernel *kernel)
{
    *field = (Field){fft_new(fft_good_size(window->width + kernel->width),
                             fft_good_size(window->height + kernel->height), 1)};
    const Fft *fft = field->fft;
    field->y = fft ? fft_new_planes(fft, 7) : NULL;
    field->spectrum = fft ? fft_new_spectra(fft, 2) : NULL;
    if (!field->y || !field->spectrum)
        return false;
    float **planes[] = {&field->seen,     &field->x,         &field->variance,
                        &field->residual, &field->direction, &field->product};
    for (int k = 0; k < LENGTH(planes); k++)
        *planes[k] = field->y + (k + 1) * fft->pixels;
    field->data = field->spectrum + fft->size;
    for (int y = 0; y < window->height - 1; y++)
        for (int x = 0; x < window->width - 1; x++) {
            const ptrdiff_t here = at(x, y, window->width), next = here + (vertical ? window->width : 1);
            field->y[at(x, y, fft->width)] = window->grey[next] - window->grey[here];
            field->seen[at(x, y, fft->width)] = window->seen[next] * window->seen[here];
            field->seen_count += window->seen[next] * window->seen[here];
        }
    for (size_t k = 0; k < fft->pixels; k++)
        field->variance[k] = 0.003F;
    fft_forward(field->fft, field->y, field->data);
    return true;
}

static void filter(const Field *field, float *out, const float *transfer, const float *in)
{
    fft_forward(field->fft, in, field->spectrum);
    transfer_apply(field->fft, field->spectrum, transfer, field->spectrum, false);
    fft_inverse(field->fft, field->spectrum, out);
}

/* Sums of many terms go by blocks, so that single precision suffices. */
enum { SPAN = 1024 };

/* product += lambda direction / variance. Returns <direction, product>. */
VECTORISED static double add_prior(const Field *field, float lambda)
{
    double sum = 0;
    for (size_t start = 0; start < field->fft->pixels; start += SPAN) {
        Lanes part = {0};
        for (size_t k = start; k < start + SPAN && k < field->fft->pixels; k += LANES) {
            const Lanes direction = LANES_AT(field->direction + k);
            LANES_AT(field->product + k) += lambda * direction / LANES_AT(field->variance + k);
            part += direction * LANES_AT(field->product + k);
        }
        sum += lanes_sum(&part);
    }
    return sum;
}

/* Moves along the direction, and leaves the residual over the diagonal in `product`. Returns their product.
 */
VECTORISED static double move(const Field *field, const Round *round, float length)
{
    const float lambda = round->lambda, energy = round->kernel_energy;
    double sum = 0;
    for (size_t start = 0; start < field->fft->pixels; start += SPAN) {
        Lanes part = {0};
        for (size_t k = start; k < start + SPAN && k < field->fft->pixels; k += LANES) {
            const Lanes variance = LANES_AT(field->variance + k);
            const Lanes residual = LANES_AT(field->residual + k) - length * LANES_AT(field->product + k);
            LANES_AT(field->x + k) += length * LANES_AT(field->direction + k);
            LANES_AT(field->residual + k) = residual;
            LANES_AT(field->product + k) = residual * variance / (energy * variance + lambda);
            part += residual * LANES_AT(field->product + k);
        }
        sum += lanes_sum(&part);
    }
    return sum;
}

VECTORISED static void turn_direction(const Field *field, float carry)
{
    for (size_t k = 0; k < field->fft->pixels; k += LANES)
        LANES_AT(field->direction + k) =
            LANES_AT(field->product + k) + carry * LANES_AT(field->direction + k);
}

/* Conjugate gradients, preconditioned by the diagonal. */
static void update_edges(const Field *field, const Round *round)
{
    Fft *fft = field->fft;
    transfer_apply(fft, field->spectrum, round->transfer, field->data, true);
    fft_inverse(fft, field->spectrum, field->residual);
    filter(field, field->product, round->power, field->x);
    for (size_t k = 0; k < fft->pixels; k++)
        field->residual[k] -= field->product[k] + round->lambda * field->x[k] / field->variance[k];
    double energy = move(field, round, 0);
    turn_direction(field, 0);
    for (int step = 0; step < EDGE_STEPS && energy > 0; step++) {
        filter(field, field->product, round->power, field->direction);
        const double curvature = add_prior(field, round->lambda), previous_energy = energy;
        if (!(curvature > 0))
            return;
        energy = move(field, round, (float)(energy / curvature));
        turn_direction(field, (float)(energy / previous_energy));
    }
}

/* Where it is not seen, y is taken to be what x predicts. Leaves the spectrum of x in field->spectrum. */
static void complete_data(const Field *field, const Round *round)
{
    Fft *fft = field->fft;
    fft_forward(fft, field->x, field->spectrum);
    transfer_apply(fft, field->data, round->transfer, field->spectrum, false);
    fft_inverse(fft, field->data, field->product);
#pragma omp simd
    for (size_t k = 0; k < fft->pixels; k++)
        field->product[k] += field->seen[k] * (field->y[k] - field->product[k]);
    fft_forward(fft, field->product, field->data);
}

/* The two directions of a pixel share one variance, as an edge has both. It is set to the value that solves
 * its own equation, which iterating would reach only slowly. Returns the sum of the doubts. */
VECTORISED static double update_variances(const Field pair[2], const Round *round)
{
    const Fft *fft = pair->fft;
    const float spread = round->lambda / round->kernel_energy, least = round->texture;
    const float *across = pair[0].x, *down = pair[1].x;
    float *variance = pair[0].variance, *twin = pair[1].variance;
    double doubt = 0;
    for (size_t start = 0; start < fft->pixels; start += LANES) {
        Lanes energy = CONST_LANES_AT(across + start) * CONST_LANES_AT(across + start), root;
        energy = (energy + CONST_LANES_AT(down + start) * CONST_LANES_AT(down + start)) / 2;
        for (int k = 0; k < LANES; k++)
            root[k] = sqrtf(energy[k] * (energy[k] + 4 * spread));
        const Lanes solved = (energy + root) / 2, doubts = solved * spread / (solved + spread);
        LANES_AT(variance + start) = LANES_AT(twin + start) = solved + least;
        doubt += lanes_sum(&doubts);
    }
    return 2 * doubt * pair->seen_count / (double)fft->pixels;
}

typedef struct Level {
    Field fields[2];
    double texture;
    float *spectra; /* the transfer function, its power, and two sums */
    float *softness;
} Level;

static bool update_kernel(const Level *level, const Round *round, DeblurKernel *kernel)
{
    const Field *first = level->fields;
    Fft *fft = first->fft;
    float *term = level->spectra, *self = term + 2 * fft->size, *cross = self + fft->size;
    double doubt = 0;
    memset(self, 0, 2 * fft->size * sizeof(float));
    for (const Field *field = first; field < first + 2; field++) {
        for (int which = 0; which < 2; which++) {
            float *sum = which ? cross : self;
            transfer_apply(fft, term, field->spectrum, which ? field->data : field->spectrum, true);
            for (size_t k = 0; k < fft->size; k++)
                sum[k] += term[k];
        }
        doubt += field->doubt;
    }
    /* The doubt about the edges is white, and overstated by treating pixels singly. That about the texture
     * lies where the kernel passes least. */
    const float white = (float)(0.7 * doubt), samples = 2 * (float)first->seen_count;
    for (size_t k = 0; k < fft->size; k += 2)
        self[k] += white + samples * round->texture * round->lambda /
                               (round->power[k] * round->texture + round->lambda);

    transfer_apply(fft, self, level->softness, self, false);
    transfer_apply(fft, self, level->softness, self, true);
    transfer_apply(fft, cross, level->softness, cross, true);
    fft_inverse(fft, self, first->residual);
    fft_inverse(fft, cross, first->product);
    const bool done = kernel_fit(kernel, fft, first->residual, first->product,
                                 (KernelPrior){.sparsity = 0.009, .smoothness = 0.015}, KERNEL_STEPS);
    kernel_normalise(kernel);
    return done;
}

static bool run_round(Level *level, DeblurKernel *kernel, double noise, bool updates_kernel)
{
    Fft *fft = level->fields->fft;
    float *transfer = level->spectra, *power = transfer + fft->size;
    Round round = {transfer, power, (float)square(noise), 0, (float)(square(noise) * level->texture)};
    transfer_function(fft, kernel, level->fields->product, transfer);
    transfer_apply(fft, transfer, level->softness, transfer, false);
    transfer_apply(fft, power, transfer, transfer, true);
    fft_inverse(fft, power, level->fields->product);
    round.kernel_energy = level->fields->product[0];
#pragma omp parallel for num_threads(min_int(team_size(), 2))
    for (int k = 0; k < 2; k++) {
        update_edges(&level->fields[k], &round);
        complete_data(&level->fields[k], &round);
    }
    level->fields->doubt = update_variances(level->fields, &round);
    return !updates_kernel || update_kernel(level, &round, kernel);
}

static bool fill_softness(Level *level, double sigma)
{
    DeblurKernel *gaussian;
    if (deblur_kernel_gaussian(0, sigma, &gaussian, NULL))
        return false;
    level->softness = level->spectra + 4 * level->fields->fft->size;
    transfer_function(level->fields->fft, gaussian, level->fields->product, level->softness);
    deblur_kernel_free(gaussian);
    return true;
}

DeblurStatus sparse_edges_refine(DeblurKernel *kernel, const View *view, EdgeSchedule schedule,
                                 DeblurError *error)
{
    Level level = {.texture = schedule.texture};
    bool sound = true;
    for (int k = 0; sound && k < 2; k++)
        sound = field_init(&level.fields[k], view, k, kernel);
    level.spectra = sound ? fft_new_spectra(level.fields->fft, 5) : NULL;
    sound = level.spectra && fill_softness(&level, schedule.softness);
    for (int round = -WARM_UP_ROUNDS; sound && round < schedule.rounds; round++) {
        const double progress = fmax(round, 0) / schedule.rounds;
        sound = run_round(&level, kernel,
                          schedule.first_noise * pow(schedule.last_noise / schedule.first_noise, progress),
                          round >= 0);
    }
    for (int k = 0; k < 2; k++) {
        fft_free(level.fields[k].fft);
        free(level.fields[k].y);
        free(level.fields[k].spectrum);
    }
    free(level.spectra);
    return sound ? DEBLUR_OK : FAIL_MEMORY(error);
}
