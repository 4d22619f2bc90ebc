#include "blind/kernel_step.h"

#include <stdlib.h>

#include "blind/estimator_models.h"
#include "blind/kernel_shape.h"
#include "blur/convolve.h"
#include "blur/kernel.h"

bool kernel_step_init(KernelStep *step, Fft *fft, int width, int height)
{
    *step = (KernelStep){fft, network_new(kernel_model(), width, height), fft_new_planes(fft, 3),
                         .edge_power = fft_new_spectra(fft, 4)};
    if (!step->network || !step->edges || !step->edge_power)
        return false;
    step->misses = step->edges + fft->pixels;
    step->move = step->misses + fft->pixels;
    step->cross = step->edge_power + fft->size;
    step->scratch = step->cross + fft->size;
    return true;
}

void kernel_step_free(KernelStep *step)
{
    network_free(step->network);
    free(step->edges);
    free(step->edge_power);
}

void kernel_step_gather(const KernelStep *step, int axis)
{
    float *edges = step->scratch, *misses = edges + step->fft->size;
    fft_forward(step->fft, step->edges, edges);
    fft_forward(step->fft, step->misses, misses);
    (axis ? transfer_add : transfer_apply)(step->fft, step->edge_power, edges, edges, true);
    (axis ? transfer_add : transfer_apply)(step->fft, step->cross, edges, misses, true);
}

/* Only lags within a kernel's frame matter, and Bartlett's window on them keeps the power positive. Returns
 * the edges' energy. */
static float smooth_edge_power(const KernelStep *step, int frame)
{
    Fft *fft = step->fft;
    fft_inverse(fft, step->edge_power, step->edges);
    for (int y = 0; y < fft->height; y++)
        for (int x = 0; x < fft->width; x++)
            step->edges[at(x, y, fft->width)] *= (float)(max_int(frame - min_int(x, fft->width - x), 0) *
                                                         max_int(frame - min_int(y, fft->height - y), 0)) /
                                                 (float)(frame * frame);
    fft_forward(fft, step->edges, step->edge_power);
    return step->edges[0] + 1e-3F;
}

static void fill_step(const KernelStep *step, const DeblurKernel *kernel, int way, float ridge, float scale)
{
    const FeatureMap *input = &step->network->input;
    Fft *fft = step->fft;
    float *quotient = step->scratch;
    for (size_t k = 0; k < fft->size; k++)
        quotient[k] = step->cross[k] / (step->edge_power[k - k % 2] + ridge);
    fft_inverse(fft, quotient, step->edges);
    for (int y = -1; y <= input->height; y++)
        for (int x = -1; x <= input->width; x++)
            feature_at(input, x, y)[way] =
                scale * step->edges[fft_at(fft, x - kernel->width / 2, y - kernel->height / 2)];
}

static void fill_state(const KernelStep *step, const DeblurKernel *kernel, double spread, float scale)
{
    const FeatureMap *input = &step->network->input;
    fill_constant_inputs(input, WAYS, 1, spread);
    for (int k = 0; k < (int)kernel_taps(kernel); k++) {
        float *in = feature_at(input, k % kernel->width, k / kernel->width);
        in[WAY_KERNEL] = scale * (float)kernel->weights[k];
        in[WAY_MOVE] = scale * step->move[k];
    }
}

static void blend_ways(const KernelStep *step, DeblurKernel *kernel)
{
    for (int k = 0; k < (int)kernel_taps(kernel); k++) {
        const float *in = feature_at(&step->network->input, k % kernel->width, k / kernel->width),
                    *out = feature_at(&step->network->output, k % kernel->width, k / kernel->width);
        float weight = *out;
        for (int way = 0; way < WAYS; way++)
            weight += out[1 + way] * in[way];
        step->move[k] = (float)-kernel->weights[k];
        kernel->weights[k] = fmaxf(weight, 0);
    }
    kernel_normalise(kernel);
    for (size_t k = 0; k < kernel_taps(kernel); k++)
        step->move[k] += (float)kernel->weights[k];
}

float kernel_step_take(const KernelStep *step, float boldness, DeblurKernel *kernel)
{
    const double spread = kernel_spread(kernel);
    const float scale = (float)spread, bold_ridge = 0.1F, cautious_ridge = 1.5F;
    const float energy = smooth_edge_power(step, max_int(kernel_extent(kernel), SMALLEST_FRAME));
    fill_step(step, kernel, WAY_BOLD, bold_ridge * energy, scale);
    fill_step(step, kernel, WAY_CAUTIOUS, cautious_ridge * energy, scale);
    fill_state(step, kernel, spread, scale);
    network_run(step->network);
    blend_ways(step, kernel);
    for (int k = 0; k < (int)kernel_taps(kernel); k++)
        kernel->weights[k] +=
            boldness / scale *
            feature_at(&step->network->input, k % kernel->width, k / kernel->width)[WAY_BOLD];
    return energy;
}
