#include "measure/noise.h"

#include "blur/grid.h"
#include "blur/kernel.h"
#include "blur/psf.h"
#include "core/numeric.h"
#include "core/statistics.h"
#include "likelihood/glare.h"
#include "measure/grey.h"
#include "measure/search.h"

enum { CELL = 12, CELLS_A_SIDE = 48 };

/* The RMS of the second difference taken both ways (Immerkaer, 1996), scaled to give sigma for white noise.
 */
static float finest_detail(const float *cell, int width, int height)
{
    static const float taps[] = {1, -2, 1};
    const int across = width >= 3 ? 3 : 1, down = height >= 3 ? 3 : 1;
    double sum = 0;
    for (int y = 0; y + down <= height; y++)
        for (int x = 0; x + across <= width; x++) {
            float difference = 0;
            for (int j = 0; j < down; j++)
                for (int i = 0; i < across; i++)
                    difference += taps[i] * taps[j] * cell[at(x + i, y + j, CELL)];
            sum += square(difference);
        }
    const double gain = (across == 3 ? 6 : 1) * (down == 3 ? 6 : 1);
    return across * down == 1 ? 0 : (float)sqrt(sum / gain / (width - across + 1) / (height - down + 1));
}

double noise_upper_bound(const DeblurImage *image, DeblurRegion region)
{
    const int width = min_int(CELL, region.width), height = min_int(CELL, region.height);
    const int columns = min_int(region.width / width, CELLS_A_SIDE),
              rows = min_int(region.height / height, CELLS_A_SIDE);
    float levels[CELLS_A_SIDE * CELLS_A_SIDE], cell[CELL * CELL];
    size_t count = 0;
    for (int j = 0; j < rows; j++)
        for (int i = 0; i < columns; i++) {
            const DeblurRegion where = {region.x + region.width / columns * i,
                                        region.y + region.height / rows * j, width, height};
            grey_read(image, where, cell, CELL);
            levels[count] = finest_detail(cell, width, height);
            count += levels[count] >
                     1e-6 * fabsf(cell[0]); /* a clipped or painted cell says nothing about the rest */
        }
    return count ? median(levels, count) : 0;
}

double noise_of_rounding(const DeblurImage *image)
{
    /* Floats get the noise of 16 bits too, since the work is in single precision. */
    return 1 / (sqrt(12) * (image->depth == 8 ? 255 : 65535));
}

/* The window should be several times the kernel, or it smears the zeros of the transfer function away. */
static int window_side(DeblurRegion region, const DeblurKernel *kernel)
{
    const int reach = kernel_extent(kernel);
    int side = 128;
    while (side < 4 * reach && side < MAX_TAPER / 2)
        side *= 2;
    return periodogram_side(region, side);
}

/* An enlarged picture has nothing at most frequencies, which would pass for silence. Its noise shows in the
 * kernel's zeros at the low ones. Returns that, or 0 if they are as the whole spectrum says. */
static double noise_of_low_band(Search *search, const DeblurKernel *kernel, SpectrumFit fit)
{
    static const double bands[] = {0.25,
                                   0.15}; /* in cycles per pixel: enlarged twice, and over three times */
    const double evidence_needed = 25, least_ratio = 2.5, whole_sigma = spectrum_fit_sigma(&fit);
    double sigma = 0;
    for (int k = 0; k < LENGTH(bands) && search->periodogram.side * bands[k] >= SMALLEST_PERIODOGRAM; k++) {
        periodogram_narrow(&search->periodogram, bands[k], bands[k]);
        search->sigma = least_ratio * spectrum_fit_sigma(&fit);
        const SpectrumFit low = search_fit_kernel(search, kernel);
        if (low.cost < search_cost(search, kernel, &fit) - evidence_needed &&
            spectrum_fit_sigma(&low) > least_ratio * whole_sigma) {
            fit = low;
            sigma = spectrum_fit_sigma(&low);
        }
    }
    return sigma;
}

static DeblurStatus fit_noise(Search *search, const DeblurKernel *kernel, bool varies, NoiseModel *noise,
                              DeblurKernel **corrected, DeblurError *error)
{
    const double longest_correction = 1.25, evidence_needed = 25;
    Guess guess = {kernel->family, kernel->size, kernel->angle, .fit = search_fit_kernel(search, kernel)};
    if (corrected && (kernel->family == DEBLUR_DISK || kernel->family == DEBLUR_MOTION)) {
        const Guess better = search_near(search, guess, longest_correction);
        /* A scene that is soft by nature also favours a larger blur, but leaves the zeros empty. */
        const bool zeros_were_filled = guess.fit.values[FIT_MISMATCH] > better.fit.values[FIT_MISMATCH] + 1;
        if (zeros_were_filled && better.fit.cost < guess.fit.cost - evidence_needed) {
            TRY(guess_kernel(&better, corrected, error));
            guess.fit = search_fit_kernel(search, *corrected);
        }
    }
    const double *values = guess.fit.values;
    /* JPEG and deinterlacing hide the noise at the high frequencies, from which the bound comes. */
    noise->sigma = fmin(spectrum_fit_sigma(&guess.fit),
                        noise->jpeg.known || noise->jpeg.is_one_field ? INFINITY : 1.5 * noise->sigma);
    if (!varies) /* else other kernels fill this one's zeros */
        noise->sigma =
            fmax(noise->sigma,
                 noise_of_low_band(search, corrected && *corrected ? *corrected : kernel, guess.fit));
    noise->slope = values[FIT_MISMATCH_SLOPE];
    noise->corner = MISMATCH_CORNER;
    /* A kernel's error is worse than noise of its power. In a JPEG, most of this term is harmless blocking.
     */
    const double harm = noise->jpeg.known ? 0.25 : 1.5;
    noise->mismatch = harm * exp(values[FIT_MISMATCH]) * pow(PIVOT_FREQUENCY, noise->slope);
    return search->failed ? FAIL_MEMORY(error) : DEBLUR_OK;
}

/* The mean power that a blurred scene of the usual spectrum has in each band, on any scale. */
static void scene_powers(const DeblurKernel *kernel, double powers[BANDS + 1])
{
    double counts[BANDS + 1] = {0};
    for (int k = 1; k < 64; k++) {
        const int u = k % 8, v = k / 8, band = band_of(u, v);
        if (band != COARSE_BAND && band != MIDDLE_BAND)
            continue;
        powers[band] += pow(hypot(u, v), -USUAL_SLOPE) *
                        (kernel_gain(kernel, u / 16.0, v / 16.0) + kernel_gain(kernel, u / 16.0, -v / 16.0));
        counts[band]++;
    }
    for (int band = 0; band < BANDS; band++)
        powers[band] /= fmax(counts[band], 1);
}

/* Demosaicing, smoothing and JPEG empty the highest frequencies, where white noise would show. They take the
 * scene's detail there too, so the level that they leave at lower frequencies is taken for all. */
static void allow_for_processing(Observation *shot, const FlatBlocks *flat, double highest_level)
{
    const double *variance = flat->variance;
    const double coarse_over_middle = 4; /* at most; the rest is the scene's texture */
    double scene[BANDS + 1] = {0};
    scene_powers(shot->kernel, scene);
    const double leak = fmin(scene[MIDDLE_BAND] / (scene[COARSE_BAND] + 1e-30) + 0.02, 0.5);
    const double middle = (variance[MIDDLE_BAND] - leak * variance[COARSE_BAND]) / (1 - leak);
    const double least_fall = 1.6; /* from the middle band to the fine one; white noise has none */
    if (!(middle > least_fall * variance[FINE_BAND]))
        return;
    if (shot->image->channels > 1 && !flat->from_camera)
        return;
    const double harm = 1.2; /* over white noise of that level */
    const double level = harm * sqrt(fmin(variance[COARSE_BAND], coarse_over_middle * middle));
    shot->noise.sigma = fmax(shot->noise.sigma, fmin(level, highest_level));
    /* A sensor samples red and blue more sparsely than green. */
    shot->noise.curve.chroma = shot->image->channels > 1 && highest_level > 0 ? 1.7F : 0;
    /* The fit takes such noise for a wrong kernel, whose error would go on rising toward low frequencies. */
    shot->noise.largest_mismatch = variance[COARSE_BAND];
}

static DeblurStatus estimate_under_one_kernel(Observation *shot, bool varies, const FlatBlocks *flat,
                                              DeblurKernel **corrected, DeblurError *error)
{
    const DeblurImage *image = shot->image;
    const DeblurKernel *kernel = shot->kernel;
    NoiseModel *noise = &shot->noise;
    const int side = window_side(shot->inner, kernel);
    DeblurStatus status = DEBLUR_OK;
    double highest_level = INFINITY;
    if (side >= SMALLEST_PERIODOGRAM && side >= kernel_extent(kernel) && noise->sigma > 0) {
        Search search = {.sigma = noise->sigma};
        status = periodogram_measure(&search.periodogram, image, shot->inner, side, false, error);
        /* The steep rim of glare would pass for a wrong kernel. */
        if (!status && !(search.periodogram.spoilt && shows_glare(shot, shot->inner))) {
            status = fit_noise(&search, kernel, varies, noise, corrected, error);
            /* What the kernel's zeros do not hold is texture, not noise. */
            const double in_zeros = noise_effective_sigma(noise);
            highest_level = in_zeros < 1.2 * shot->rounding ? 0 : 4 * in_zeros;
        }
        periodogram_free(&search.periodogram);
    }
    noise->sigma = fmax(noise->sigma, shot->rounding);
    noise->curve = flat->curve;

    allow_for_processing(shot, flat, highest_level);
    return status;
}

/* Of a blur that varies, the noise shows best where the blur is largest and nothing is clipped. */
static Observation softest_part(const Observation *shot)
{
    const DeblurKernel *kernel = shot->kernel;
    const DeblurRegion inner = shot->inner;
    const int width = shot->image->width, height = shot->image->height;
    const int side =
        max_int(window_side(inner, kernel), min_int(width / kernel->columns, height / kernel->rows));
    Observation part = *shot;
    double largest = 0;
    for (int k = 0; k < grid_size(kernel); k++) {
        const FramePoint point = grid_point(kernel->columns, kernel->rows, k);
        const int left = min_int((int)(point.x * width) - side / 2, inner.x + inner.width - side);
        const int top = min_int((int)(point.y * height) - side / 2, inner.y + inner.height - side);
        const DeblurRegion window = region_intersect(
            inner, (DeblurRegion){max_int(left, inner.x), max_int(top, inner.y), side, side});
        const DeblurKernel *own = psf_in_window(kernel, window, width, height);
        if (kernel_spread(own) > largest && (k == 0 || !window_is_spoilt(shot->image, window))) {
            largest = k == 0 && window_is_spoilt(shot->image, window) ? 0 : kernel_spread(own);
            part.kernel = own;
            part.inner = window;
        }
    }
    return part;
}

/* A kernel that may be wrong leaves an error in proportion to the shot's edges. */
static double error_of_kernel(const Observation *shot)
{
    const double nearly_certain = 0.1, share = 1.2,
                 excess_uncertainty = fmin(shot->kernel->uncertainty, 0.4) - nearly_certain;
    const DeblurRegion inner = shot->inner;
    const int lag = 4, stride = 1 + (int)sqrt((double)inner.width * inner.height / 20000);
    double energy = 0, terms = 1e-9;
    for (int y = inner.y; excess_uncertainty > 0 && y + lag < inner.y + inner.height; y += stride)
        for (int x = inner.x; x + lag < inner.x + inner.width; x += stride, terms++) {
            const ptrdiff_t place = at(x, y, shot->image->width);
            const float level = image_luma(shot->image, place);
            energy += square(image_luma(shot->image, place + lag) - level) +
                      square(image_luma(shot->image, place + at(0, lag, shot->image->width)) - level);
        }
    return share * excess_uncertainty * sqrt(energy / terms);
}

DeblurStatus noise_estimate(Observation *shot, const FlatBlocks *flat, DeblurKernel **corrected,
                            DeblurError *error)
{
    Observation part = psf_varies(shot->kernel) ? softest_part(shot) : *shot;
    TRY(estimate_under_one_kernel(&part, psf_varies(shot->kernel), flat, corrected, error));
    shot->noise = part.noise;
    shot->noise.sigma = fmax(shot->noise.sigma, error_of_kernel(shot));
    return DEBLUR_OK;
}
