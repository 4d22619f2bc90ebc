#include "blind/sharpness.h"

#include <stdlib.h>
#include <string.h>

#include "blur/convolve.h"
#include "blur/kernel.h"
#include "core/memory.h"
#include "core/numeric.h"
#include "likelihood/samples.h"

enum { MOST_PIXELS = 400000, BLOCK = 3, AREA = 3 * BLOCK };

DeblurStatus sharpness_probe_init(SharpnessProbe *probe, const Pyramid *pyramid, int level, int reach,
                                  DeblurError *error)
{
    const double kernel_error = 0.002, noise_weight = 800; /* the second is for a view's standard contrast */
    View view;
    *probe = (SharpnessProbe){.level = level};
    TRY(pyramid_view(pyramid, level, MOST_PIXELS, true, &view, error));
    Fft *fft = fft_new(fft_good_size(view.width + reach), fft_good_size(view.height + reach), 1);
    float *plane = fft ? fft_new_planes(fft, 1) : NULL;
    probe->spectrum = plane ? fft_new_spectra(fft, 1) : NULL;
    if (probe->spectrum) {
        *probe = (SharpnessProbe){level,
                                  view.width,
                                  view.height,
                                  fft->width,
                                  fft->height,
                                  probe->spectrum,
                                  kernel_error + noise_weight * square(view.sigma)};
        view_to_plane(&view, fft, 1, plane);
        fft_forward(fft, plane, probe->spectrum);
    }
    free(plane);
    fft_free(fft);
    free(view.grey);
    return probe->spectrum ? DEBLUR_OK : FAIL_MEMORY(error);
}

void sharpness_probe_free(SharpnessProbe *probe)
{
    free(probe->spectrum);
}

typedef struct GradientSums {
    double energy, length, axis_energy[2], axis_length[2];
} GradientSums;

/* Adds a row's squared gradients to those of its blocks. */
VECTORISED static void add_row(const float *row, int pitch, int count, float *energies, GradientSums *sums)
{
    float length = 0, across_energy = 0, down_energy = 0, across_length = 0, down_length = 0;
    for (int x = 0; x < count; x++) {
        const float u = row[x + 1] - row[x], v = row[x + pitch] - row[x];
        energies[x / BLOCK] += u * u + v * v;
        length += sqrtf(u * u + v * v);
        across_energy += u * u;
        down_energy += v * v;
        across_length += fabsf(u);
        down_length += fabsf(v);
    }
    *sums = (GradientSums){sums->energy + across_energy + down_energy,
                           sums->length + length,
                           {sums->axis_energy[0] + across_energy, sums->axis_energy[1] + down_energy},
                           {sums->axis_length[0] + across_length, sums->axis_length[1] + down_length}};
}

/* The mean logarithm of the energy in squares of `step` blocks, over the mean energy. */
static double local_sparsity(const float *energies, int columns, int rows, int step, double mean)
{
    const float faintest = 0.01F, scale = (float)(1 / (mean * square(step * BLOCK)));
    double sum = 0;
    for (int y = 0; y < rows; y += step)
        for (int x = 0; x < columns; x += step) {
            float energy = 0;
            for (int k = 0; k < step * step; k++)
                energy += energies[at(x + k % step, y + k / step, columns)];
            sum += logf(energy * scale + faintest);
        }
    return sum * step * step / columns / rows;
}

/* `energies` is scratch. */
static void measure_gradients(const SharpnessProbe *probe, const float *plane, float *energies,
                              double *measures)
{
    const int margin = min_int(probe->width, probe->height) / 24 + 1, pitch = probe->padded_width;
    const int columns = (probe->width - 2 * margin) / AREA * (AREA / BLOCK),
              rows = (probe->height - 2 * margin) / AREA * (AREA / BLOCK);
    const double count = (double)columns * rows * BLOCK * BLOCK, tiny = 1e-20;
    GradientSums sums = {tiny, tiny, {tiny, tiny}, {tiny, tiny}};
    memset(energies, 0, (size_t)at(0, rows, columns) * sizeof(float));
    for (int y = 0; y < rows * BLOCK; y++)
        add_row(plane + at(margin, margin + y, pitch), pitch, columns * BLOCK,
                energies + at(0, y / BLOCK, columns), &sums);
    measures[GRADIENT_ENERGY] = log(sums.energy / count);
    measures[PIXEL_SPARSITY] = log(sums.length / sqrt(sums.energy * count));
    measures[BLOCK_SPARSITY] = local_sparsity(energies, columns, rows, 1, sums.energy / count);
    measures[AREA_SPARSITY] = local_sparsity(energies, columns, rows, AREA / BLOCK, sums.energy / count);
    measures[AXIS_SPARSITY] = log(sums.axis_length[0] * sums.axis_length[1] /
                                  sqrt(sums.axis_energy[0] * sums.axis_energy[1]) / count);
}

/* Turns the transfer function into Wiener's filter for a scene whose gradients are white. */
static void make_filters(const SharpnessProbe *probe, const Fft *fft, float *wiener, float *whitening,
                         Sharpness *sharpness)
{
    const float corner = 0.05F;
    double sum = 0, coarse_sum = 0, coarse_weights = 0;
    for (int u = 0; u < fft->columns; u++)
        for (int v = 0; v < fft->height; v++) {
            const size_t k = fft_index(fft, u, v);
            const float roughness = whitening[k],
                        power = wiener[k] * wiener[k] + wiener[k + 1] * wiener[k + 1] + 1e-12F;
            const float damped = power + (float)probe->noise_share * roughness,
                        gain = 1 / sqrtf(power * damped);
            whitening[k] = wiener[k] * gain;
            whitening[k + 1] = wiener[k + 1] * gain;
            wiener[k] /= damped;
            wiener[k + 1] /= damped;
            const float level = logf(damped), weight = (float)fft_multiplicity(fft, u) / (roughness + corner);
            sum += level;
            coarse_sum += weight * level;
            coarse_weights += weight;
        }
    sharpness->determinant = sum / fft->columns / fft->height;
    sharpness->coarse_determinant = coarse_sum / coarse_weights;
}

bool sharpness_measure(const SharpnessProbe *probe, const DeblurKernel *kernel, Sharpness *sharpness)
{
    Fft *fft = fft_new(probe->padded_width, probe->padded_height, 1);
    float *plane = fft ? fft_new_planes(fft, 2) : NULL, *filters = fft ? fft_new_spectra(fft, 2) : NULL;
    const bool sound =
        plane && filters && transfer_at_scale(fft, kernel, level_factor(probe->level), plane, filters);
    if (sound) {
        gradient_power(fft, filters + fft->size);
        make_filters(probe, fft, filters, filters + fft->size, sharpness);
        for (int k = 0; k < 2; k++) {
            float *filter = filters + k * fft->size;
            transfer_apply(fft, filter, filter, probe->spectrum, true);
            fft_inverse(fft, filter, plane);
            measure_gradients(probe, plane, plane + fft->pixels, k ? sharpness->whitened : sharpness->wiener);
        }
    }
    free(plane);
    free(filters);
    fft_free(fft);
    return sound;
}
