#include "blind/scorer.h"

#include "blur/grid.h"
#include "blur/kernel.h"
#include "core/numeric.h"

enum { LARGEST_AT_FINEST_SCALE = 160 };

DeblurStatus scorer_init(Scorer *scorer, const Pyramid *pyramid, DeblurError *error)
{
    const DeblurKernel point = {1, 1, (double[]){1}};
    *scorer = (Scorer){0};
    for (int level = 0; level < pyramid->count; level += 2) {
        const DeblurImage *grey = pyramid->levels[level].grey;
        const int index = scorer->count++,
                  reach = min_int(min_int(grey->width, grey->height) / 6, LARGEST_AT_FINEST_SCALE);
        TRY(sharpness_probe_init(&scorer->probes[index], pyramid, level, reach, error));
        if (!sharpness_measure(&scorer->probes[index], &point, &scorer->unblurred[index]))
            return FAIL_MEMORY(error);
    }
    return DEBLUR_OK;
}

void scorer_free(Scorer *scorer)
{
    for (int k = 0; k < scorer->count; k++)
        sharpness_probe_free(&scorer->probes[k]);
}

/* Differences are mostly small, with long tails. */
static float change(double after, double before)
{
    return (float)asinh(15 * (after - before));
}

/* The mean change of kurtosis over the sections, and a vote on it, in which no one lamp or edge decides. */
static void describe_sections(const Gradients *after, const Gradients *before, float *features)
{
    double sum = 0, votes = 0, weights = 1e-20;
    for (int k = 0; k < SECTIONS; k++) {
        const double weight = sqrt(before->energy[k]), gained = after->kurtosis[k] - before->kurtosis[k];
        sum += weight * gained;
        votes += weight * tanh(20 * gained);
        weights += weight;
    }
    features[0] = change(sum / weights, 0);
    features[1] = (float)(votes / weights);
}

static void describe_scale(const Sharpness *after, const Sharpness *before, double noise_share,
                           float *features)
{
    for (int filter = 0; filter < FILTERS; filter++, features += GRADIENT_MEASURES + 2) {
        for (int k = 0; k < GRADIENT_MEASURES; k++)
            features[k] = change(after->filtered[filter].measures[k], before->filtered[filter].measures[k]);
        describe_sections(&after->filtered[filter], &before->filtered[filter], features + GRADIENT_MEASURES);
    }
    features[0] = change(after->likelihood, before->likelihood);
    features[1] = change(after->determinant, before->determinant);
    features[2] = change(after->coarse_determinant, before->coarse_determinant);
    features[3] = (float)before->filtered->measures[GRADIENT_ENERGY];
    features[4] = (float)before->filtered->measures[KURTOSIS];
    features[5] = (float)log(noise_share);
}

/* A real shake is a thin, unbroken path. A failed search leaves dots, or a haze about one point. */
static void describe_kernel(const DeblurKernel *kernel, double factor, double evidence, float *features)
{
    const double spread = kernel_spread(kernel);
    const KernelMoments moments = kernel_moments(kernel);
    double support = 0, roughness = 0;
    for (int y = -1; y < kernel->height; y++)
        for (int x = -1; x < kernel->width; x++) {
            const double weight = kernel_weight(kernel, x, y);
            support += weight > 0.02 / spread;
            roughness += square(kernel_weight(kernel, x + 1, y) - weight) +
                         square(kernel_weight(kernel, x, y + 1) - weight);
        }
    features[0] = (float)log(1 + spread / square(factor));
    features[1] = (float)log(support / spread);
    features[2] = (float)log(0.05 + roughness * spread * square(factor));
    features[3] = (float)log(kernel->weights[kernel_peak(kernel)] * spread);
    features[4] = (float)log(1 + (moments.major + moments.minor) / square(factor));
    features[5] = kernel->family != DEBLUR_SHAKE;
    features[6] = (float)asinh(evidence / 10);
}

static double predict_gain(const float *features)
{
    double gain = 0;

    for (int unit = 0; unit < HIDDEN_UNITS; unit++) {
        const float *weights = scorer_weights[unit];
        double sum = weights[FEATURES];
        for (int k = 0; k < FEATURES; k++)
            sum += (double)weights[k] * features[k];
        gain += weights[FEATURES + 1] * tanh(sum);
    }
    return gain;
}

/* The network learnt from single kernels, for which faint parts that gain detail mean ringing. Under a camera
 * that turned they are the outer parts catching up, unless the phase alone spreads the edges. */
static double allowance_for_turning(const float *features)
{
    enum { PHASE_VOTE = PHASE_FILTER * (GRADIENT_MEASURES + 2) + GRADIENT_MEASURES + 1 };
    const double allowance = 1, least_vote = -0.2; /* the first is in dB */
    const bool evens_out =
        features[SCALE_FEATURES + BLOCK_ENERGY] > 0 && features[2 * SCALE_FEATURES + BLOCK_ENERGY] > 0;
    return evens_out && features[PHASE_VOTE] > least_vote ? allowance : 0;
}

DeblurStatus score_kernel(const Scorer *scorer, const DeblurKernel *kernel, double evidence, Score *score,
                          DeblurError *error)
{
    int finest = 0;
    while (kernel_extent(kernel) >> finest > LARGEST_AT_FINEST_SCALE && finest + 1 < scorer->count)
        finest++;
    float *features = score->features;
    for (int scale = 0; scale < SCORED_SCALES; scale++, features += SCALE_FEATURES) {
        const int index = min_int(finest + scale, scorer->count - 1);
        Sharpness sharpness;
        if (!sharpness_measure(&scorer->probes[index], kernel, &sharpness))
            return FAIL_MEMORY(error);
        describe_scale(&sharpness, &scorer->unblurred[index], scorer->probes[index].noise_share, features);
    }
    describe_kernel(grid_typical(kernel), 1 << finest, evidence, features);
    score->gain = predict_gain(score->features);
    if (kernel->grid && kernel->family == DEBLUR_SHAKE)
        score->gain += allowance_for_turning(score->features);
    return DEBLUR_OK;
}
