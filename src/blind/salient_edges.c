#include "blind/salient_edges.h"

#include <stdlib.h>
#include <string.h>

#include "blind/kernel_shape.h"
#include "blur/convolve.h"
#include "blur/kernel.h"
#include "core/memory.h"
#include "core/numeric.h"
#include "image/filters.h"

enum { DIRECTIONS = 4, STRENGTHS = 256, ROUNDS = 8 };

struct SalientEdges {
    Fft *fft;
    float *x, *across, *down, *usable; /* planes; the last is 1 where an edge may count */
    float *data, *transfer, *back_projection, *power, *roughness, *softness, *spectrum, *self, *cross;
    double grain;

    float least_energy[DIRECTIONS]; /* of a gradient that enters the kernel's fit */
};

/* Forward differences, which are zero where their energy is below the threshold. */
VECTORISED static void hard_threshold_gradients(const SalientEdges *work, float threshold)
{
    const int width = work->fft->width, height = work->fft->height;
    for (int y = 0; y < height; y++) {
        const float *row = work->x + at(0, y, width), *below = work->x + at(0, (y + 1) % height, width);
        float *across = work->across + at(0, y, width), *down = work->down + at(0, y, width);
#pragma omp simd
        for (int x = 0; x < width - 1; x++) {
            const float u = row[x + 1] - row[x], v = below[x] - row[x];
            const bool kept = u * u + v * v > threshold;
            across[x] = kept ? u : 0;
            down[x] = kept ? v : 0;
        }
        across[width - 1] = row[0] - row[width - 1];
        down[width - 1] = below[width - 1] - row[width - 1];
    }
}

/* x = grad^T (across, down) */
VECTORISED static void apply_adjoint_gradient(const SalientEdges *work)
{
    const int width = work->fft->width, height = work->fft->height;
    for (int y = 0; y < height; y++) {
        const float *across = work->across + at(0, y, width), *down = work->down + at(0, y, width);
        const float *above = work->down + at(0, wrap(y - 1, height), width);
        float *row = work->x + at(0, y, width);
        row[0] = across[width - 1] - across[0] + above[0] - down[0];
#pragma omp simd
        for (int x = 1; x < width; x++)
            row[x] = across[x - 1] - across[x] + above[x] - down[x];
    }
}

VECTORISED static void solve_for_picture(const SalientEdges *work, float beta)
{
    float *spectrum = work->spectrum;
#pragma omp simd
    for (size_t k = 0; k < work->fft->size; k++)
        spectrum[k] = (work->back_projection[k] + beta * spectrum[k]) /
                      (work->power[k] + beta * work->roughness[k] + 1e-9F);
}

static void find_latent_picture(const SalientEdges *work, const DeblurKernel *kernel, double lambda)
{
    const double last_beta = 17.6, growth = 2.5;
    Fft *fft = work->fft;
    transfer_function(fft, kernel, work->x, work->transfer);
    for (size_t k = 0; k < fft->size; k++)
        work->transfer[k] *= work->softness[k];
    transfer_apply(fft, work->back_projection, work->transfer, work->data, true);
    transfer_apply(fft, work->power, work->transfer, work->transfer, true);
    for (size_t k = 0; k < fft->size; k += 2)
        work->power[k + 1] = work->power[k];
    for (int step = 0; 2 * lambda * pow(growth, step) < last_beta; step++) {
        const double beta = 2 * lambda * pow(growth, step);
        if (step == 0) {
            memset(work->spectrum, 0, fft->size * sizeof(float));
        } else {
            hard_threshold_gradients(work, (float)(lambda / beta));
            apply_adjoint_gradient(work);
            fft_forward(fft, work->x, work->spectrum);
        }
        solve_for_picture(work, (float)beta);
        fft_inverse(fft, work->spectrum, work->x);
    }
}

static int direction_of(float across, float down)
{
    /* Sectors of 45 degrees about the axes and the diagonals. */
    const float u = fabsf(across), v = fabsf(down), tangent = 0.414F;
    return v < tangent * u ? 0 : u < tangent * v ? 1 : 2 + (across * down > 0);
}

/* Keeps at least `count` gradients of every direction, so that the kernel is pinned down all round. */
static void choose_least_energies(SalientEdges *work, int count)
{
    const float steps_per_octave = 8, highest = 16, evenness = 0.203;
    int counts[DIRECTIONS][STRENGTHS] = {{0}}, strengths[DIRECTIONS] = {0}, weakest = 0;
    for (size_t k = 0; k < work->fft->pixels; k++) {
        const float u = work->across[k], v = work->down[k], energy = (u * u + v * v) * work->usable[k];
        if (energy > 1e-8F)
            counts[direction_of(u, v)]
                  [clamp_int((int)(steps_per_octave * log2f(highest / energy)), 0, STRENGTHS - 1)]++;
    }
    for (int direction = 0; direction < DIRECTIONS; direction++) {
        for (int sum = 0; strengths[direction] < STRENGTHS && sum < count; strengths[direction]++)
            sum += counts[direction][strengths[direction]];
        weakest = max_int(weakest, strengths[direction]);
    }
    for (int direction = 0; direction < DIRECTIONS; direction++)
        work->least_energy[direction] =
            highest *
            exp2f(-((float)weakest + evenness * (float)(strengths[direction] - weakest)) / steps_per_octave);
}

static void keep_strongest(const SalientEdges *work)
{
    for (size_t k = 0; k < work->fft->pixels; k++) {
        const float u = work->across[k], v = work->down[k], energy = u * u + v * v;
        const float weight =
            energy > 0 && energy > work->least_energy[direction_of(u, v)] ? work->usable[k] : 0;
        work->across[k] *= weight;
        work->down[k] *= weight;
    }
}

/* Adds one direction's share to the spectra of the two correlations. */
static void correlate(const SalientEdges *work, const float *edges, bool vertical)
{
    Fft *fft = work->fft;

    fft_forward(fft, edges, work->spectrum);
    transfer_apply(fft, work->power, work->spectrum, work->spectrum, true);
    transfer_apply(fft, work->back_projection, work->spectrum, work->data + (1 + vertical) * fft->size, true);
    for (size_t k = 0; k < fft->size; k++) {
        work->self[k] = (vertical ? work->self[k] : 0) + work->power[k];
        work->cross[k] = (vertical ? work->cross[k] : 0) + work->back_projection[k];
    }
}

Correlations salient_edges_correlate(SalientEdges *work, const DeblurKernel *kernel,
                                     const SalientStyle *style)
{
    const float ridge = 1.44F, easing = 0.166F;          /* the second lets in weaker edges with each round */
    const double above_grain = 20 * square(work->grain); /* a lower lambda would keep grain as edges */
    Fft *fft = work->fft;
    find_latent_picture(work, kernel, fmax(style->lambda, above_grain));
    hard_threshold_gradients(work, 0);
    if (work->least_energy[0] == 0)
        choose_least_energies(work, (int)(style->edges * sqrt((double)kernel_taps(kernel)) * 1.1));
    keep_strongest(work);
    for (int k = 0; k < DIRECTIONS; k++)
        work->least_energy[k] /= 1 + easing;
    correlate(work, work->across, false);
    correlate(work, work->down, true);
    for (size_t k = 0; k < fft->size; k++) {
        const float weight = (1 + (float)style->bend_weight * work->roughness[k]) * work->softness[k];
        work->self[k] *= weight * work->softness[k];
        work->cross[k] *= weight;
    }
    fft_inverse(fft, work->self, work->across);
    fft_inverse(fft, work->cross, work->down);
    work->across[0] += ridge;
    return (Correlations){fft, work->across, work->down};
}

/* Fills the data's spectrum, and after it those of its two gradients. */
static bool read_view(const SalientEdges *work, const View *view, const DeblurKernel *kernel, double softness)
{
    const float contrast = 2.75F, nearly_all = 0.97F; /* the styles' lambdas are for this contrast */
    Fft *fft = work->fft;

    for (int y = 0; y < view->height; y++)
        for (int x = 0; x < view->width; x++)
            work->usable[at(x, y, fft->width)] = view->seen[at(x, y, view->width)] * (x > 0 && y > 0);
    view_to_plane(view, fft, contrast, work->x);
    fft_forward(fft, work->x, work->data);
    hard_threshold_gradients(work, -1);
    fft_forward(fft, work->across, work->data + fft->size);
    fft_forward(fft, work->down, work->data + 2 * fft->size);
    gradient_power(fft, work->roughness);
    for (size_t k = 0; k < fft->size; k++)
        work->softness[k] = expf(-(float)square(softness) / 2 * work->roughness[k]);
    /* An edge counts only where nearly all of its blur is seen. */
    if (!mean_filter(work->usable, fft->width, fft->height, 1 + kernel_extent(kernel) / 10))
        return false;
    for (size_t k = 0; k < fft->pixels; k++)
        work->usable[k] = work->usable[k] > nearly_all;
    return true;
}

SalientEdges *salient_edges_new(const View *view, const DeblurKernel *kernel, const SalientStyle *style)
{
    const double softness = style->razor_sharp ? 0.15 : 0.435; /* of a sharp edge, which k must not take up */
    SalientEdges *work = allocate(1, sizeof *work);
    if (!work)
        return NULL;
    Fft *fft =
        fft_new(fft_good_size(view->width + kernel->width), fft_good_size(view->height + kernel->height), 1);
    *work = (SalientEdges){fft, fft ? fft_new_planes(fft, 4) : NULL,
                           .data = fft ? fft_new_spectra(fft, 11) : NULL, .grain = view->grain};
    if (work->x && work->data) {
        float **planes[] = {&work->across, &work->down, &work->usable};
        float **spectra[] = {&work->transfer, &work->back_projection, &work->power, &work->roughness,
                             &work->softness, &work->spectrum,        &work->self,  &work->cross};
        for (int k = 0; k < LENGTH(planes); k++)
            *planes[k] = work->x + (k + 1) * fft->pixels;
        for (int k = 0; k < LENGTH(spectra); k++)
            *spectra[k] = work->data + (k + 3) * fft->size;
        if (read_view(work, view, kernel, softness))
            return work;
    }
    salient_edges_free(work);
    return NULL;
}

void salient_edges_free(SalientEdges *work)
{
    if (!work)
        return;
    fft_free(work->fft);
    free(work->x);
    free(work->data);
    free(work);
}

DeblurStatus salient_edges_refine(DeblurKernel *kernel, const View *view, SalientStyle *style,
                                  DeblurError *error)
{
    const double decay = 0.03, least_lambda = 3e-4, smallest_island = 0.03;
    DeblurKernel *anchor = NULL;
    if (style->anchored)
        TRY(kernel_copy(kernel, &anchor, error));
    /* Grain would break the path into dots. */
    const KernelPrior prior = {.sparsity = 0.007, .smoothness = 0.009 + 7 * view->grain, .anchor = anchor};
    SalientEdges *work = salient_edges_new(view, kernel, style);
    DeblurStatus status = work ? DEBLUR_OK : FAIL_MEMORY(error);
    for (int round = 0; !status && round < ROUNDS; round++) {
        status = kernel_fit(kernel, salient_edges_correlate(work, kernel, style), prior)
                     ? kernel_prune(kernel, style->faintest, smallest_island, error)
                     : FAIL_MEMORY(error);
        style->lambda = fmax(style->lambda / (1 + decay), least_lambda);
    }
    salient_edges_free(work);
    deblur_kernel_free(anchor);
    return status;
}
