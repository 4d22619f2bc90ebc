#include "measure/channel_blurs.h"

#include "blur/kernel.h"
#include "blur/psf.h"
#include "core/numeric.h"
#include "measure/search.h"

enum { SIZES = 21, WINDOW = 128, PROBES = 40000 };

/* The energy of a channel's curvature at half the blur's size over that at twice the size. A scene has nearly
 * the same in every colour, and a wider blur lowers it. */
static double fine_share(const DeblurImage *channel, DeblurRegion region, double size)
{
    const int lags[2] = {(int)ceil(size / 2), (int)ceil(2 * size)};
    const DeblurRegion inside = region_grow(region, -lags[1], -lags[1]);
    const int stride = 1 + (int)sqrt((double)region.width * region.height / PROBES);
    double energies[2] = {0};
    for (int y = inside.y; y < inside.y + inside.height; y += stride)
        for (int x = inside.x; x < inside.x + inside.width; x += stride)
            for (int k = 0; k < 2; k++) {
                const float *here = channel->samples + at(x, y, channel->width);
                const ptrdiff_t down = at(0, lags[k], channel->width);
                energies[k] += square(here[lags[k]] + here[-lags[k]] + here[down] + here[-down] - 4 * *here);
            }
    return energies[1] > 0 ? energies[0] / energies[1] : 0;
}

/* *evidence is how much better the best size explains the channel's spectrum than the shot's own kernel does.
 */
static DeblurStatus fit_size(const Observation *shot, const DeblurImage *channel, Guess *best,
                             double *evidence, DeblurError *error)
{
    const double widest_ratio = 2, size = shot->kernel->size;
    Search search = {.sigma = shot->noise.sigma};
    DeblurStatus status =
        periodogram_measure(&search.periodogram, channel, shot->inner, WINDOW, false, error);
    if (!status) {
        /* Coarse grain fades toward the high frequencies as a scene does, so only those around the first zero
         * count. */
        const double band = clamp(0.75 / kernel_disk_radius(shot->kernel), 0.25, 0.5);
        periodogram_narrow(&search.periodogram, band, band);
        Guess series[SIZES];
        for (int k = 0; k < SIZES; k++)
            series[k] = (Guess){shot->kernel->family, size * pow(widest_ratio, 2.0 * k / (SIZES - 1) - 1)};
        search_rank(&search, series, SIZES);
        *best = search_refine(&search, series[0], size / widest_ratio, size * widest_ratio);
        *evidence = search_fit_kernel(&search, shot->kernel).cost - best->fit.cost;
        status = search.failed ? FAIL_MEMORY(error) : DEBLUR_OK;
    }
    periodogram_free(&search.periodogram);
    return status;
}

DeblurStatus find_channel_blurs(const Observation *shot, DeblurKernel *kernels[3], DeblurError *error)
{
    const double suspect_shares = 1.35, clear_sizes = 1.25, evidence_needed = 50, size = shot->kernel->size;
    kernels[0] = kernels[1] = kernels[2] = NULL;
    if (shot->image->channels != 3 || psf_varies(shot->kernel) ||
        (shot->kernel->family != DEBLUR_DISK && shot->kernel->family != DEBLUR_GAUSSIAN) || size < 1 ||
        periodogram_side(shot->inner, WINDOW) < WINDOW || 4 * kernel_extent(shot->kernel) > WINDOW)
        return DEBLUR_OK;
    DeblurImage channels[3];
    double least = INFINITY, most = 0, evidence = 0;
    for (int c = 0; c < 3; c++) {
        channels[c] = image_channel(shot->image, c);
        const double share = fine_share(&channels[c], shot->inner, size);
        least = fmin(least, share);
        most = fmax(most, share);
    }
    if (!(least > 0 && most > suspect_shares * least))
        return DEBLUR_OK;
    Guess best[3];
    double smallest = INFINITY, largest = 0;
    for (int c = 0; c < 3; c++) {
        double own = 0;
        TRY(fit_size(shot, &channels[c], &best[c], &own, error));
        evidence += own;
        smallest = fmin(smallest, best[c].size);
        largest = fmax(largest, best[c].size);
    }
    /* Sizes that all lie on one side of the shot's own blur have been misled. */
    const double slack = sqrt(clear_sizes);
    const bool surround_it = smallest < slack * size && size < slack * largest;
    for (int c = 0; evidence > evidence_needed && largest > clear_sizes * smallest && surround_it && c < 3;
         c++)
        TRY(guess_kernel(&best[c], &kernels[c], error));
    return DEBLUR_OK;
}
