#include "blind/estimator.h"

#include <stdlib.h>
#include <string.h>

#include "blind/estimator_models.h"
#include "blind/kernel_shape.h"
#include "blind/latent.h"
#include "blur/convolve.h"
#include "blur/kernel.h"
#include "core/numeric.h"

typedef struct Estimator {
    Latent latent;
    Network *network;
    float *plane, *residual, *move; /* planes; the last holds what the last round added to each weight */
    float *edge_power;              /* the spectrum of a grad x, squared and smoothed */
} Estimator;

/* Free `estimator` after a failure too. */
static bool estimator_init(Estimator *estimator, const View *view, const DeblurKernel *kernel)
{
    *estimator = (Estimator){.network = network_new(kernel_model(), round_up(kernel->width, CELL_MULTIPLE),
                                                    round_up(kernel->height, CELL_MULTIPLE))};
    if (!latent_init(&estimator->latent, view, kernel) || !estimator->network)
        return false;
    const Fft *fft = estimator->latent.fft;
    estimator->plane = fft_new_planes(fft, 3);
    if (!estimator->plane)
        return false;
    estimator->residual = estimator->plane + fft->pixels;
    estimator->move = estimator->residual + fft->pixels;
    estimator->edge_power = estimator->latent.transfer;
    return true;
}

static void estimator_free(Estimator *estimator)
{
    latent_free(&estimator->latent);
    network_free(estimator->network);
    free(estimator->plane);
}

/* The spectrum of the view's trusted differences over this step. */
static void transform_slopes(const Latent *latent, const float *picture, const float *trust, ptrdiff_t step,
                             float *plane, float *spectrum)
{
    Fft *fft = latent->fft;
    memset(plane, 0, fft->pixels * sizeof(float));
    for (int y = 0; y + 1 < latent->height; y++)
        for (ptrdiff_t k = at(0, y, fft->width); k < at(latent->width - 1, y, fft->width); k++)
            plane[k] = trust[k] * (picture[k + step] - picture[k]);
    fft_forward(fft, plane, spectrum);
}

/* Leaves the edges' power, and the spectrum of their correlation with the residual's. */
static void correlate(const Estimator *estimator, float *cross)
{
    const Latent *latent = &estimator->latent;
    Fft *fft = latent->fft;
    float *edges = latent->scratch[1], *misses = latent->scratch[2];
    convolve_plane(fft, estimator->residual, latent->transfer, latent->to_fit, edges);
    for (size_t k = 0; k < fft->pixels; k++)
        estimator->residual[k] = latent->shot[k] - estimator->residual[k];
    memset(estimator->edge_power, 0, fft->size * sizeof(float));
    memset(cross, 0, fft->size * sizeof(float));
    for (int axis = 0; axis < 2; axis++) {
        transform_slopes(latent, latent->to_fit, latent->edge_trust, axis ? fft->width : 1, estimator->plane,
                         edges);
        transform_slopes(latent, estimator->residual, latent->data_trust, axis ? fft->width : 1,
                         estimator->plane, misses);
        transfer_add(fft, estimator->edge_power, edges, edges, true);
        transfer_add(fft, cross, edges, misses, true);
    }
}

/* Only lags within a kernel's frame matter, and Bartlett's window on them keeps the power positive. Returns
 * the edges' energy. */
static float smooth_edge_power(const Estimator *estimator, int frame)
{
    Fft *fft = estimator->latent.fft;
    fft_inverse(fft, estimator->edge_power, estimator->plane);
    for (int y = 0; y < fft->height; y++)
        for (int x = 0; x < fft->width; x++)
            estimator->plane[at(x, y, fft->width)] *=
                (float)(max_int(frame - min_int(x, fft->width - x), 0) *
                        max_int(frame - min_int(y, fft->height - y), 0)) /
                (float)(frame * frame);
    fft_forward(fft, estimator->plane, estimator->edge_power);
    return estimator->plane[0] + 1e-3F;
}

static void fill_step(const Estimator *estimator, const DeblurKernel *kernel, int way, const float *cross,
                      float ridge, float scale)
{
    const FeatureMap *input = &estimator->network->input;
    Fft *fft = estimator->latent.fft;
    float *step = estimator->latent.scratch[1];
    for (size_t k = 0; k < fft->size; k++)
        step[k] = cross[k] / (estimator->edge_power[k - k % 2] + ridge);
    fft_inverse(fft, step, estimator->plane);
    for (int y = -1; y <= input->height; y++)
        for (int x = -1; x <= input->width; x++) {
            feature_at(input, x, y)[way] =
                scale * estimator->plane[fft_at(fft, x - kernel->width / 2, y - kernel->height / 2)];
        }
}

static void fill_state(const Estimator *estimator, const DeblurKernel *kernel, double spread, float scale)
{
    const FeatureMap *input = &estimator->network->input;
    tell_facts(input, WAYS, 1, spread);
    for (int k = 0; k < (int)kernel_taps(kernel); k++) {
        float *in = feature_at(input, k % kernel->width, k / kernel->width);
        in[WAY_KERNEL] = scale * (float)kernel->weights[k];
        in[WAY_MOVE] = scale * estimator->move[k];
    }
}

static void blend_ways(const Estimator *estimator, DeblurKernel *kernel)
{
    static const float usual_shares[WAYS] = {[WAY_KERNEL] = 1, [WAY_BOLD] = 0.5F, [WAY_CAUTIOUS] = 1};
    const float threshold = 0.005F;
    for (int k = 0; k < (int)kernel_taps(kernel); k++) {
        const float *in = feature_at(&estimator->network->input, k % kernel->width, k / kernel->width),
                    *out = feature_at(&estimator->network->output, k % kernel->width, k / kernel->width);
        float weight = *out - threshold;
        for (int way = 0; way < WAYS; way++)
            weight += (usual_shares[way] + 3 * out[1 + way]) * in[way];
        estimator->move[k] = (float)-kernel->weights[k];
        kernel->weights[k] = fmaxf(weight, 0);
    }
    kernel_normalise(kernel);
    for (size_t k = 0; k < kernel_taps(kernel); k++)
        estimator->move[k] += (float)kernel->weights[k];
}

/* Returns the edges' energy. */
static float run_round(Estimator *estimator, DeblurKernel *kernel)
{
    const double spread = kernel_spread(kernel);
    const float scale = 0.3F * (float)spread, bold_ridge = 0.1F, cautious_ridge = 1.5F;
    float *cross = estimator->latent.scratch[0];
    latent_update(&estimator->latent, kernel);
    correlate(estimator, cross);
    const float energy = smooth_edge_power(estimator, max_int(kernel_extent(kernel), SMALLEST_FRAME));
    fill_step(estimator, kernel, WAY_BOLD, cross, bold_ridge * energy, scale);
    fill_step(estimator, kernel, WAY_CAUTIOUS, cross, cautious_ridge * energy, scale);
    fill_state(estimator, kernel, spread, scale);
    network_run(estimator->network);
    blend_ways(estimator, kernel);
    return energy;
}

DeblurStatus improve_kernel(DeblurKernel *kernel, const View *view, int rounds, double *energy,
                            DeblurError *error)
{
    Estimator estimator;
    bool sound = estimator_init(&estimator, view, kernel);
    for (int round = 0; sound && round < rounds; round++)
        *energy = run_round(&estimator, kernel);
    estimator_free(&estimator);
    return sound ? DEBLUR_OK : FAIL_MEMORY(error);
}
