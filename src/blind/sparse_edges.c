#include "blind/sparse_edges.h"

#include <stdlib.h>
#include <string.h>

#include "blind/kernel_shape.h"
#include "blur/convolve.h"
#include "blur/kernel.h"
#include "core/memory.h"
#include "core/numeric.h"
#include "core/threads.h"
#include "optimise/conjugate_gradients.h"

/* x starts from nothing, so k waits a few rounds. The steps are those of conjugate gradients in one round. */
enum { WARM_UP_ROUNDS = 3, EDGE_STEPS = 5 };

/* One direction's gradients in one window, on a periodic plane with room for the kernel's reach. */
typedef struct Field {
    Fft *fft;
    double seen_count;
    float *y, *seen, *x, *variance, *residual, *direction, *product;
    float *spectrum, *data;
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
    field->seen = field->y + fft->pixels;
    field->x = field->seen + fft->pixels;
    field->variance = field->x + fft->pixels;
    field->residual = field->variance + fft->pixels;
    field->direction = field->residual + fft->pixels;
    field->product = field->direction + fft->pixels;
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

typedef struct Descent {
    const Field *field;
    const Round *round;
    double energy; /* a move preconditions in the same pass */
} Descent;

static double energy_of(void *descent)
{
    return ((const Descent *)descent)->energy;
}

static void turn(void *descent, double carry)
{
    turn_direction(((const Descent *)descent)->field, (float)carry);
}

static double curvature(void *context)
{
    const Descent *descent = context;
    filter(descent->field, descent->field->product, descent->round->power, descent->field->direction);
    return add_prior(descent->field, descent->round->lambda);
}

static void advance(void *context, double length)
{
    Descent *descent = context;
    descent->energy = move(descent->field, descent->round, (float)length);
}

/* Preconditioned by the diagonal. */
static void update_edges(const Field *field, const Round *round)
{
    Fft *fft = field->fft;
    transfer_apply(fft, field->spectrum, round->transfer, field->data, true);
    fft_inverse(fft, field->spectrum, field->residual);
    filter(field, field->product, round->power, field->x);
    for (size_t k = 0; k < fft->pixels; k++)
        field->residual[k] -= field->product[k] + round->lambda * field->x[k] / field->variance[k];
    Descent descent = {field, round, move(field, round, 0)};
    conjugate_gradients(&(QuadraticProblem){&descent, energy_of, turn, curvature, advance}, EDGE_STEPS, 0,
                        &(double){0});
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
 * its own equation, which iterating would reach only slowly. Returns the sum of the posterior variances. */
VECTORISED static double update_variances(const Field pair[2], const Round *round)
{
    const Fft *fft = pair->fft;
    const float spread = round->lambda / round->kernel_energy, least = round->texture;
    const float *across = pair[0].x, *down = pair[1].x;
    float *variance = pair[0].variance, *twin = pair[1].variance;
    double sum = 0;
    for (size_t start = 0; start < fft->pixels; start += LANES) {
        Lanes energy = CONST_LANES_AT(across + start) * CONST_LANES_AT(across + start), root;
        energy = (energy + CONST_LANES_AT(down + start) * CONST_LANES_AT(down + start)) / 2;
        for (int k = 0; k < LANES; k++)
            root[k] = sqrtf(energy[k] * (energy[k] + 4 * spread));
        const Lanes solved = (energy + root) / 2, posterior = solved * spread / (solved + spread);
        LANES_AT(variance + start) = LANES_AT(twin + start) = solved + least;
        sum += lanes_sum(&posterior);
    }
    return 2 * sum * pair->seen_count / (double)fft->pixels;
}

typedef struct SparseEdges {
    Field fields[2];
    EdgeSchedule schedule;
    double posterior_variance; /* summed over the part that is seen */
    float *spectra;            /* the transfer function, its power, and two sums */
    float *softness;
} SparseEdges;

static Correlations correlate(const SparseEdges *work, const Round *round)
{
    const Field *first = work->fields;
    Fft *fft = first->fft;
    float *term = work->spectra, *self = term + 2 * fft->size, *cross = self + fft->size;
    memset(self, 0, 2 * fft->size * sizeof(float));
    for (const Field *field = first; field < first + 2; field++) {
        for (int which = 0; which < 2; which++) {
            float *sum = which ? cross : self;
            transfer_apply(fft, term, field->spectrum, which ? field->data : field->spectrum, true);
            for (size_t k = 0; k < fft->size; k++)
                sum[k] += term[k];
        }
    }
    /* The posterior variance of the edges is white, and overstated by treating pixels singly. That of the
     * texture lies where the kernel passes least. */
    const float white = (float)(0.7 * work->posterior_variance), samples = 2 * (float)first->seen_count;
    for (size_t k = 0; k < fft->size; k += 2)
        self[k] += white + samples * round->texture * round->lambda /
                               (round->power[k] * round->texture + round->lambda);

    transfer_apply(fft, self, work->softness, self, false);
    transfer_apply(fft, self, work->softness, self, true);
    transfer_apply(fft, cross, work->softness, cross, true);
    fft_inverse(fft, self, first->residual);
    fft_inverse(fft, cross, first->product);
    return (Correlations){fft, first->residual, first->product};
}

static Round begin_round(const SparseEdges *work, const DeblurKernel *kernel, double noise)
{
    Fft *fft = work->fields->fft;
    float *transfer = work->spectra, *power = transfer + fft->size;
    Round round = {transfer, power, (float)square(noise), 0, (float)(square(noise) * work->schedule.texture)};
    transfer_function(fft, kernel, work->fields->product, transfer);
    transfer_apply(fft, transfer, work->softness, transfer, false);
    transfer_apply(fft, power, transfer, transfer, true);
    fft_inverse(fft, power, work->fields->product);
    round.kernel_energy = work->fields->product[0];
    return round;
}

static bool fill_softness(SparseEdges *work, double sigma)
{
    DeblurKernel *gaussian;
    if (deblur_kernel_gaussian(0, sigma, &gaussian, NULL))
        return false;
    work->softness = work->spectra + 4 * work->fields->fft->size;
    transfer_function(work->fields->fft, gaussian, work->fields->product, work->softness);
    deblur_kernel_free(gaussian);
    return true;
}

EdgeSchedule edge_schedule(const View *view, bool is_finest)
{
    const EdgeSchedule coarse = {
        .rounds = 10, .first_noise = 0.035, .last_noise = 0.015, .softness = 0.58, .texture = 0.13};
    const EdgeSchedule finest = {
        .rounds = 20, .first_noise = 0.014, .last_noise = 0.0033, .softness = 0.55, .texture = 0.5};
    const double least_noise = 1.2 * M_SQRT2 * (view->sigma + view->grain) / 2; /* of a difference */
    EdgeSchedule schedule = is_finest ? finest : coarse;
    schedule.first_noise = fmax(schedule.first_noise, least_noise);
    schedule.last_noise = fmax(schedule.last_noise, least_noise);
    return schedule;
}

/* Start `work` from zeros, and free it after a failure too. */
static bool work_init(SparseEdges *work, const View *view, const DeblurKernel *kernel)
{
    if (field_init(&work->fields[0], view, false, kernel) && field_init(&work->fields[1], view, true, kernel))
        work->spectra = fft_new_spectra(work->fields->fft, 5);
    return work->spectra && fill_softness(work, work->schedule.softness);
}

static void work_free(SparseEdges *work)
{
    for (int k = 0; k < 2; k++) {
        fft_free(work->fields[k].fft);
        free(work->fields[k].y);
        free(work->fields[k].spectrum);
    }
    free(work->spectra);
}

/* All of a round but the kernel's fit. */
static Correlations find_edges(SparseEdges *work, const DeblurKernel *kernel, int round)
{
    const EdgeSchedule schedule = work->schedule;
    const double noise = schedule.first_noise *
                         pow(schedule.last_noise / schedule.first_noise, (double)round / schedule.rounds);
    const Round terms = begin_round(work, kernel, noise);
    for (int pass = round ? 0 : -WARM_UP_ROUNDS; pass <= 0; pass++) {
#pragma omp parallel for num_threads(min_int(team_size(), 2))
        for (int k = 0; k < 2; k++) {
            update_edges(&work->fields[k], &terms);
            complete_data(&work->fields[k], &terms);
        }
        work->posterior_variance = update_variances(work->fields, &terms);
    }
    return correlate(work, &terms);
}

DeblurStatus sparse_edges_refine(DeblurKernel *kernel, const View *view, EdgeSchedule schedule,
                                 DeblurError *error)
{
    SparseEdges work = {.schedule = schedule};
    bool sound = work_init(&work, view, kernel);
    for (int round = 0; sound && round < schedule.rounds; round++) {
        sound = kernel_fit(kernel, find_edges(&work, kernel, round),
                           (KernelPrior){.sparsity = 0.009, .smoothness = 0.015});
        kernel_normalise(kernel);
    }
    work_free(&work);
    return sound ? DEBLUR_OK : FAIL_MEMORY(error);
}
