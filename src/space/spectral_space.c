#include "space/spectral_space.h"

#include <stdlib.h>
#include <string.h>

#include "core/memory.h"
#include "core/numeric.h"
#include "core/simd.h"
#include "core/threads.h"

enum { SPAN_FLOATS = 2048, SHARES = 64, UNROLL = 2 * LANES };

void spectral_sweep(const SpectralSpace *space, SpanWork *work, const void *job, double sums[SWEEP_SUMS])
{
    const size_t size = space->fft->size, spans = (size + SPAN_FLOATS - 1) / SPAN_FLOATS;
    double shares[SHARES][SWEEP_SUMS];
#pragma omp parallel for num_threads(min_int(team_size(), space->fft->threads)) schedule(static)
    for (size_t share = 0; share < SHARES; share++) {
        double own[SWEEP_SUMS] = {0};
        for (size_t k = spans * share / SHARES; k < spans * (share + 1) / SHARES; k++) {
            const size_t start = k * SPAN_FLOATS, count = k + 1 < spans ? SPAN_FLOATS : size - start;
            for (int c = 0; c < space->channels; c++)
                work(job, (Span){start, c * size + start, count, own});
        }
        memcpy(shares[share], own, sizeof own);
    }
    for (int k = 0; sums && k < SWEEP_SUMS; k++) {
        sums[k] = 0;
        for (int share = 0; share < SHARES; share++)
            sums[k] += shares[share][k];
    }
}

typedef struct Combination {
    float *out;
    const DeblurTerm *terms;
    int count;
} Combination;

VECTORISED static void combine_span(const void *job, Span span)
{
    const Combination *sum = job;
    float weights[DEBLUR_MAX_SHOTS + 4];
    const float *vectors[DEBLUR_MAX_SHOTS + 4];
    const int count = sum->count;
    for (int t = 0; t < count; t++) {
        weights[t] = (float)sum->terms[t].weight;
        vectors[t] = (const float *)sum->terms[t].vector + span.sample;
    }
    float *out = sum->out + span.sample;
    for (size_t k = 0; k < span.size; k += UNROLL) {
        Lanes low = {0}, high = {0};
        for (int t = 0; t < count; t++) {
            low += weights[t] * CONST_LANES_AT(vectors[t] + k);
            high += weights[t] * CONST_LANES_AT(vectors[t] + k + LANES);
        }
        LANES_AT(out + k) = low;
        LANES_AT(out + k + LANES) = high;
    }
}

typedef struct Product {
    const float *x, *y, *weights;
    bool of_difference;
} Product;

VECTORISED static void product_span(const void *job, Span span)
{
    const Product *product = job;
    const float *x = product->x + span.sample, *y = product->y + span.sample;
    const float *weights = product->weights + span.frequency;
    Lanes sums[2] = {0};
    for (size_t start = 0; start < span.size; start += UNROLL)
        for (size_t half = 0; half < 2; half++) {
            const size_t k = start + half * LANES;
            const Lanes a = CONST_LANES_AT(x + k), b = CONST_LANES_AT(y + k);
            sums[half] += CONST_LANES_AT(weights + k) * (product->of_difference ? (a - b) * (a - b) : a * b);
        }
    span.sums[0] += (double)lanes_sum(&sums[0]) + lanes_sum(&sums[1]);
}

static double sum_products(const SpectralSpace *space, Product product)
{
    double sums[SWEEP_SUMS];
    spectral_sweep(space, product_span, &product, sums);
    return sums[0];
}

static void *create(void *context)
{
    const SpectralSpace *space = context;
    return allocate_aligned((size_t)space->channels,
                            space->fft->size * sizeof(float)); /* a solver writes before it reads */
}

static void destroy(void *context, void *vector)
{
    (void)context;
    free(vector);
}

static void combine(void *context, void *out, const DeblurTerm *terms, int count)
{
    spectral_sweep(context, combine_span, &(Combination){out, terms, count}, NULL);
}

static double inner(void *context, const void *x, const void *y)
{
    const SpectralSpace *space = context;
    return sum_products(space, (Product){x, y, space->metric, false});
}

static double distance(void *context, const void *x, const void *y)
{
    const SpectralSpace *space = context;
    return sqrt(sum_products(space, (Product){x, y, space->metric, true}));
}

double spectral_euclidean_norm(const SpectralSpace *space, const float *x)
{
    return sqrt(sum_products(space, (Product){x, x, space->parseval, false}));
}

double spectral_euclidean_distance(const SpectralSpace *space, const float *x, const float *y)
{
    return sqrt(sum_products(space, (Product){x, y, space->parseval, true}));
}

DeblurSpace spectral_space_interface(SpectralSpace *space)
{
    return (DeblurSpace){.context = space,
                         .create = create,
                         .destroy = destroy,
                         .combine = combine,
                         .inner = inner,
                         .distance = distance};
}

bool spectral_space_init(SpectralSpace *space, const Fft *fft, int channels, bool preconditioned)
{
    float *factors = fft_new_spectra(fft, preconditioned ? 3 : 1);
    *space = (SpectralSpace){fft, channels, factors, factors, NULL};
    if (!factors)
        return false;
    for (int u = 0; u < fft->columns; u++) {
        const float weight = (float)((double)fft_multiplicity(fft, u) / fft->width / fft->height);
        for (size_t k = fft_index(fft, u, 0); k < fft_index(fft, u + 1, 0); k++)
            factors[k] = weight;
    }
    if (preconditioned) {
        space->metric = factors + fft->size;
        space->inverse = factors + 2 * fft->size;
    }
    return true;
}

void spectral_space_free(SpectralSpace *space)
{
    free(space->parseval);
}

VECTORISED static void fill_metric(const SpectralSpace *space, const float *power, float epsilon)
{
    for (size_t k = 0; k < space->fft->size; k += LANES) {
        const Lanes m = CONST_LANES_AT(power + k) + epsilon;
        LANES_AT(space->metric + k) = CONST_LANES_AT(space->parseval + k) * m;
        LANES_AT(space->inverse + k) = 1 / m;
    }
}

void spectral_space_precondition(SpectralSpace *space, const float *power, float epsilon)
{
    fill_metric(space, power, epsilon);
}
