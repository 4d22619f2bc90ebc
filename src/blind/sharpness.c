#include "blind/sharpness.h"

#include <stdlib.h>

#include "blur/convolve.h"
#include "blur/grid.h"
#include "core/numeric.h"

enum { MOST_PIXELS = 300000, BLOCK = 3 };

DeblurStatus sharpness_probe_init(SharpnessProbe *probe, const Pyramid *pyramid, int level, int reach,
                                  DeblurError *error)
{
    const double kernel_error = 0.001, noise_weight = 400; /* the second is for a view's standard contrast */
    const float softening = 0.2F;                          /* keeps the finest grain out of the gradients */
    View view;
    *probe = (SharpnessProbe){.level = level};
    TRY(pyramid_view(pyramid, level, (ViewSize){MOST_PIXELS}, &view, error));
    Fft *fft = fft_new(fft_good_size(view.width + reach), fft_good_size(view.height + reach), 1);
    float *plane = fft ? fft_new_planes(fft, 1) : NULL, *spectra = plane ? fft_new_spectra(fft, 2) : NULL;
    if (spectra) {
        *probe = (SharpnessProbe){.level = level,
                                  .window = view.window,
                                  .level_width = pyramid->levels[level].grey->width,
                                  .level_height = pyramid->levels[level].grey->height,
                                  .padded_width = fft->width,
                                  .padded_height = fft->height,
                                  .spectrum = spectra,
                                  .roughness = spectra + fft->size,
                                  .noise_share = kernel_error + noise_weight * view.sigma * view.grain};
        view_to_plane(&view, fft, plane);
        fft_forward(fft, plane, spectra);
        gradient_power(fft, probe->roughness);
        for (size_t k = 0; k < fft->size; k++)
            spectra[k] *= expf(-softening * probe->roughness[k]);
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
    double energy, squared_energy, length, across_energy, across_length, down_length;
} GradientSums;

/* Also stores each squared gradient. */
VECTORISED static void add_row(const float *row, int pitch, int count, float *energies, GradientSums *sums)
{
    float energy = 0, squared_energy = 0, length = 0, across_energy = 0, across_length = 0, down_length = 0;
    for (int x = 0; x < count; x++) {
        const float u = row[x + 1] - row[x], v = row[x + pitch] - row[x];
        energies[x] = u * u + v * v;
        energy += energies[x];
        squared_energy += energies[x] * energies[x];
        length += sqrtf(energies[x]);
        across_energy += u * u;
        across_length += fabsf(u);
        down_length += fabsf(v);
    }
    *sums = (GradientSums){sums->energy + energy,
                           sums->squared_energy + squared_energy,
                           sums->length + length,
                           sums->across_energy + across_energy,
                           sums->across_length + across_length,
                           sums->down_length + down_length};
}

/* The measures that need the mean energy first. */
VECTORISED static void measure_against_mean(const float *energies, int width, int height, double mean,
                                            double *measures)
{
    const float scale = (float)(1 / mean), strong = 0.1F, faintest = 0.03F;
    double length = 0, block_energy = 0;
    for (int y = 0; y < height; y += BLOCK)
        for (int x = 0; x < width; x += BLOCK) {
            float sum = 0, roots = 0;
            for (int k = 0; k < BLOCK * BLOCK; k++) {
                const float energy = scale * energies[at(x + k % BLOCK, y + k / BLOCK, width)];
                sum += energy;
                roots += sqrtf(energy + strong);
            }
            length += roots;
            block_energy += logf(sum / (BLOCK * BLOCK) + faintest);
        }
    measures[STRONG_LENGTH] = log(length / width / height);
    measures[BLOCK_ENERGY] = block_energy * BLOCK * BLOCK / width / height;
}

static double log_kurtosis(double energy, double squared_energy, double count)
{
    const double quiet = 1e-9 * count; /* keeps a flat section near 0 */
    return 0.5 * log((squared_energy * count + square(quiet)) / square(energy + quiet));
}

/* The view without its margins, in whole blocks. */
static DeblurRegion measured_area(const SharpnessProbe *probe)
{
    const int margin = min_int(probe->window.width, probe->window.height) / 24 + 1;
    return (DeblurRegion){margin, margin, (probe->window.width - 2 * margin) / BLOCK * BLOCK,
                          (probe->window.height - 2 * margin) / BLOCK * BLOCK};
}

static DeblurRegion section_of(DeblurRegion area, int section)
{
    const int column = section % SECTIONS_ALONG, row = section / SECTIONS_ALONG;
    const int left = column * area.width / SECTIONS_ALONG, top = row * area.height / SECTIONS_ALONG;
    return (DeblurRegion){area.x + left, area.y + top, (column + 1) * area.width / SECTIONS_ALONG - left,
                          (row + 1) * area.height / SECTIONS_ALONG - top};
}

/* `energies` is scratch. */
static void measure_gradients(const SharpnessProbe *probe, const float *plane, float *energies,
                              Gradients *gradients)
{
    const DeblurRegion area = measured_area(probe);
    const double count = (double)area.width * area.height, tiny = 1e-12;
    GradientSums sums = {2 * tiny, 0, tiny, tiny, tiny, tiny};
    for (int section = 0; section < SECTIONS; section++) {
        const DeblurRegion part = section_of(area, section);
        const GradientSums before = sums;
        for (int y = part.y; y < part.y + part.height; y++)
            add_row(plane + at(part.x, y, probe->padded_width), probe->padded_width, part.width,
                    energies + at(part.x - area.x, y - area.y, area.width), &sums);
        gradients->energy[section] = sums.energy - before.energy;
        gradients->kurtosis[section] =
            log_kurtosis(gradients->energy[section], sums.squared_energy - before.squared_energy,
                         (double)part.width * part.height);
    }
    double *measures = gradients->measures;
    measures[GRADIENT_ENERGY] = log(sums.energy / count);
    measures[GRADIENT_LENGTH] = log(sums.length / sqrt(sums.energy * count));
    measures[AXIS_LENGTH] =
        log(sums.across_length * sums.down_length /
            sqrt(sums.across_energy * fmax(sums.energy - sums.across_energy, tiny)) / count);
    measures[KURTOSIS] = log_kurtosis(sums.energy, sums.squared_energy, count);
    measure_against_mean(energies, area.width, area.height, sums.energy / count, measures);
}

/* `wiener` starts as the transfer function. Adds a share to the figures that need no pixels. */
static void make_filters(const SharpnessProbe *probe, const Fft *fft, float *wiener, float *phase,
                         double share, Sharpness *sharpness)
{
    const float damping = 0.008F, corner = 0.05F;
    double sum = 0, coarse_sum = 0, coarse_weights = 0, whitened_energy = 1e-20;
    for (int u = 0; u < fft->columns; u++)
        for (int v = 0; v < fft->height; v++) {
            const size_t k = fft_index(fft, u, v);
            const float *shot = probe->spectrum + k, roughness = probe->roughness[k];
            const float power = wiener[k] * wiener[k] + wiener[k + 1] * wiener[k + 1] + 1e-12F;
            const float noisy = power + (float)probe->noise_share * roughness, magnitude = sqrtf(power);
            phase[k] = wiener[k] / magnitude;
            phase[k + 1] = wiener[k + 1] / magnitude;
            wiener[k] /= noisy + damping;
            wiener[k + 1] /= noisy + damping;
            const float level = logf(noisy), weight = (float)fft_multiplicity(fft, u) / (roughness + corner);
            sum += level;
            coarse_sum += weight * level;
            coarse_weights += weight;
            whitened_energy += weight * roughness * (shot[0] * shot[0] + shot[1] * shot[1]) / noisy;
        }
    sharpness->determinant += share * sum / fft->columns / fft->height;
    sharpness->coarse_determinant += share * coarse_sum / coarse_weights;
    sharpness->likelihood += share * (log(whitened_energy) + coarse_sum / coarse_weights);
}

/* Leaves a plane for each filter. */
static bool undo_kernel(const SharpnessProbe *probe, Fft *fft, const DeblurKernel *kernel, float *filters,
                        float *planes, double share, Sharpness *sharpness)
{
    if (!transfer_at_scale(fft, kernel, level_factor(probe->level), planes, filters))
        return false;
    make_filters(probe, fft, filters, filters + fft->size, share, sharpness);
    for (int k = 0; k < FILTERS; k++) {
        transfer_apply(fft, filters + k * fft->size, filters + k * fft->size, probe->spectrum, true);
        fft_inverse(fft, filters + k * fft->size, planes + k * fft->pixels);
    }
    return true;
}

/* Each section undoes its own kernel, and fades into its neighbours. The planes after the first are scratch.
 */
static bool undo_grid(const SharpnessProbe *probe, Fft *fft, const DeblurKernel *kernel, float *filters,
                      float *planes, Sharpness *sharpness)
{
    const DeblurRegion window = probe->window;
    const double step_x = (window.width - 1.0) / (SECTIONS_ALONG - 1),
                 step_y = (window.height - 1.0) / (SECTIONS_ALONG - 1);
    float *own = planes + FILTERS * fft->pixels;
    for (int section = 0; section < SECTIONS; section++) {
        const int column = section % SECTIONS_ALONG, row = section / SECTIONS_ALONG;
        const double middle_x = column * step_x, middle_y = row * step_y;
        const FramePoint point = {(window.x + middle_x) / probe->level_width,
                                  (window.y + middle_y) / probe->level_height};
        if (!undo_kernel(probe, fft, grid_nearest(kernel, point), filters, own, 1.0 / SECTIONS, sharpness))
            return false;
        for (int y = max_int((int)ceil(middle_y - step_y), 0); y < fmin(middle_y + step_y, window.height);
             y++)
            for (int x = max_int((int)ceil(middle_x - step_x), 0); x < fmin(middle_x + step_x, window.width);
                 x++) {
                const float weight =
                    (float)((1 - fabs(x - middle_x) / step_x) * (1 - fabs(y - middle_y) / step_y));
                for (size_t k = at(x, y, fft->width); k < FILTERS * fft->pixels; k += fft->pixels)
                    planes[k] += weight * own[k];
            }
    }
    return true;
}

bool sharpness_measure(const SharpnessProbe *probe, const DeblurKernel *kernel, Sharpness *sharpness)
{
    Fft *fft = fft_new(probe->padded_width, probe->padded_height, 1);
    float *planes = fft ? fft_new_planes(fft, kernel->grid ? 2 * FILTERS : FILTERS) : NULL,
          *filters = fft ? fft_new_spectra(fft, FILTERS) : NULL;
    *sharpness = (Sharpness){0};
    const bool sound = planes && filters &&
                       (kernel->grid ? undo_grid(probe, fft, kernel, filters, planes, sharpness)
                                     : undo_kernel(probe, fft, kernel, filters, planes, 1, sharpness));
    for (int k = 0; sound && k < FILTERS; k++)
        measure_gradients(probe, planes + k * fft->pixels, filters, &sharpness->filtered[k]);
    free(planes);
    free(filters);
    fft_free(fft);
    return sound;
}
