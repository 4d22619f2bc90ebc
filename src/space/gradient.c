#include "space/gradient.h"

#include "core/numeric.h"
#include "core/simd.h"

typedef struct Job {
    const Gradient *gradient;
    const float *x;
    float *out;
    float step;
    const float *y;
    ForceSum weights;
} Job;

/* One span's inputs, in locals that no store can change. */
typedef struct Inputs {
    const float *x, *back_projection, *power, *inverse;
    float scale;
} Inputs;

INLINE Inputs inputs_of(const Job *job, Span span)
{
    const Gradient *gradient = job->gradient;
    const float *inverse = gradient->space->inverse;
    return (Inputs){job->x + span.sample, gradient->back_projection + span.sample,
                    gradient->power + span.frequency, inverse ? inverse + span.frequency : NULL,
                    gradient->scale};
}

/* F x = slope x - constant, at one vector of frequencies. */
INLINE void evaluate(const Inputs *in, size_t k, Lanes *force, Lanes *slope)
{
    const Lanes scale = in->inverse ? CONST_LANES_AT(in->inverse + k) * in->scale : (Lanes){0} + in->scale;
    const Lanes power = CONST_LANES_AT(in->power + k);
    *force = (power * CONST_LANES_AT(in->x + k) - CONST_LANES_AT(in->back_projection + k)) * scale;
    *slope = power * scale;
}

VECTORISED static void force_span(const void *job, Span span)
{
    const Inputs in = inputs_of(job, span);
    float *out = ((const Job *)job)->out + span.sample;
    for (size_t k = 0; k < span.size; k += LANES) {
        Lanes slope;
        evaluate(&in, k, &LANES_AT(out + k), &slope);
    }
}

VECTORISED static void norms_span(const void *job, Span span)
{
    const Inputs in = inputs_of(job, span);
    const float *metric = ((const Job *)job)->gradient->space->metric + span.frequency;
    Lanes of_force = {0}, of_change = {0};
    for (size_t k = 0; k < span.size; k += LANES) {
        Lanes force, slope;
        evaluate(&in, k, &force, &slope);
        const Lanes energy = CONST_LANES_AT(metric + k) * force * force;
        of_force += energy;
        of_change += energy * slope * slope;
    }
    span.sums[0] += lanes_sum(&of_force);
    span.sums[1] += lanes_sum(&of_change);
}

VECTORISED static void extra_step_span(const void *job, Span span)
{
    const Inputs in = inputs_of(job, span);
    float *out = ((const Job *)job)->out + span.sample;
    const float step = ((const Job *)job)->step;
    for (size_t k = 0; k < span.size; k += LANES) {
        Lanes force, slope;
        evaluate(&in, k, &force, &slope);
        /* F(x - step F x) = (1 - step slope) F x */
        LANES_AT(out + k) = CONST_LANES_AT(in.x + k) - step * (1 - step * slope) * force;
    }
}

VECTORISED static void descend_span(const void *job, Span span)
{
    const Inputs in = inputs_of(job, span);
    float *out = ((const Job *)job)->out + span.sample;
    const float step = ((const Job *)job)->step;
    for (size_t k = 0; k < span.size; k += LANES) {
        Lanes force, slope;
        evaluate(&in, k, &force, &slope);
        LANES_AT(out + k) = CONST_LANES_AT(in.x + k) - step * force;
    }
}

/* F x - F y = slope (x - y) */
VECTORISED static void measure_span(const void *context, Span span)
{
    const Job *job = context;
    const Inputs in = inputs_of(job, span);
    const float *metric = job->gradient->space->metric + span.frequency, *y = job->y + span.sample;
    const float step = job->step;
    Lanes sums[4] = {0};
    for (size_t k = 0; k < span.size; k += LANES) {
        Lanes force, slope;
        evaluate(&in, k, &force, &slope);
        const Lanes x = CONST_LANES_AT(in.x + k), weight = CONST_LANES_AT(metric + k);
        const Lanes gap = x - CONST_LANES_AT(y + k), force_gap = slope * gap;
        const Lanes normal = x - step * force - CONST_LANES_AT(y + k);
        sums[0] += weight * gap * gap;
        sums[1] += weight * force_gap * force_gap;
        sums[2] += weight * normal * normal;
        sums[3] += weight * normal * (normal + step * force_gap);
    }
    for (int k = 0; k < LENGTH(sums); k++)
        span.sums[k] += lanes_sum(&sums[k]);
}

VECTORISED static void sum_span(const void *context, Span span)
{
    const Job *job = context;
    const Inputs in = inputs_of(job, span);
    const float *y = job->y + span.sample;
    const ForceSum weights = job->weights;
    /* In terms of x - y, so that large weights of opposite signs cost no precision. */
    const float of_x = (float)(weights.x + weights.y), of_force = (float)(weights.fx + weights.fy),
                of_y = (float)weights.y, of_fy = (float)weights.fy;
    float *out = job->out + span.sample;
    for (size_t k = 0; k < span.size; k += LANES) {
        Lanes force, slope;
        evaluate(&in, k, &force, &slope);
        const Lanes x = CONST_LANES_AT(in.x + k), gap = x - CONST_LANES_AT(y + k);
        LANES_AT(out + k) = of_x * x + (of_force * force - (of_y + of_fy * slope) * gap);
    }
}

void gradient_descend(const Gradient *gradient, double step, float *out, const float *x)
{
    spectral_sweep(gradient->space, descend_span, &(Job){gradient, x, out, (float)step}, NULL);
}

TryProducts gradient_measure(const Gradient *gradient, double step, const float *x, const float *y)
{
    double sums[SWEEP_SUMS];
    spectral_sweep(gradient->space, measure_span, &(Job){gradient, x, NULL, (float)step, y}, sums);
    return (TryProducts){sums[0], sums[1], sums[2], sums[3]};
}

void gradient_sum(const Gradient *gradient, ForceSum weights, float *out, const float *x, const float *y)
{
    spectral_sweep(gradient->space, sum_span, &(Job){gradient, x, out, .y = y, .weights = weights}, NULL);
}

void gradient_apply(const Gradient *gradient, float *out, const float *x)
{
    spectral_sweep(gradient->space, force_span, &(Job){gradient, x, out, 0}, NULL);
}

void gradient_norms(const Gradient *gradient, const float *x, double norms[2])
{
    double sums[SWEEP_SUMS];
    spectral_sweep(gradient->space, norms_span, &(Job){gradient, x, NULL, 0}, sums);
    norms[0] = sqrt(sums[0]);
    norms[1] = sqrt(sums[1]);
}

void gradient_extra_step(const Gradient *gradient, double step, float *out, const float *x)
{
    spectral_sweep(gradient->space, extra_step_span, &(Job){gradient, x, out, (float)step}, NULL);
}

double gradient_largest_power(const Gradient *gradient)
{
    float largest = 0;
    for (size_t k = 0; k < gradient->space->fft->size; k++)
        largest = gradient->power[k] > largest ? gradient->power[k] : largest;
    return largest * gradient->scale;
}
