/* Two signs tell ringing from detail. Real detail has a broad spectrum, so the blur leaves a known share of
 * its energy in the shot, while ringing lies at the few frequencies that the kernel erases. And ringing about
 * a lamp is cut off at black, which adds light: blurred again, the result is brighter than the shot. */
#include "pipeline/hold_back.h"

#include <assert.h>
#include <stdlib.h>

#include "blur/convolve.h"
#include "blur/grid.h"
#include "blur/kernel.h"
#include "core/memory.h"
#include "core/numeric.h"
#include "core/threads.h"
#include "image/colour.h"
#include "image/filters.h"
#include "image/resample.h"

/* Grey copies, `factor` times smaller than the result. */
typedef struct Check {
    double factor;
    int reach; /* of the neighbourhood that is judged as one */
    bool linear;
    DeblurImage *shot, *result, *trust;
} Check;

/* The share of a scene's gradient energy that the blur keeps, if that energy is even over the copies'
 * frequencies. */
static double kept_share(const DeblurKernel *kernel, double factor)
{
    enum { STEPS = 8 };
    double sum = 0;
    for (int u = -STEPS; u < STEPS; u++)
        for (int v = 0; v < STEPS; v++)
            sum += kernel_gain(kernel, (u + 0.5) / (3 * STEPS * factor), (v + 0.5) / (3 * STEPS * factor));
    return sum / (2 * STEPS * STEPS);
}

/* In the light that the blur acted on. NaN becomes black. */
static DeblurStatus small_grey(const Check *check, const DeblurImage *image, DeblurRegion region,
                               DeblurImage **small, DeblurError *error)
{
    DeblurImage *grey;
    TRY(deblur_image_new(region.width, region.height, 1, &grey, error));
#pragma omp parallel for num_threads(team_size())
    for (int y = 0; y < region.height; y++)
        for (int x = 0; x < region.width; x++)
            for (int c = 0; c < image->channels; c++) {
                const float sample = image_plane(image, c)[at(region.x + x, region.y + y, image->width)];
                const float seen = image->depth == 32 ? (isfinite(sample) ? sample : 0) : clamp_unit(sample);
                grey->samples[at(x, y, region.width)] +=
                    (check->linear ? srgb_to_linear(seen) : seen) / (float)image->channels;
            }
    const DeblurStatus status = image_shrink(grey, check->factor, small, error);
    deblur_image_free(grey);
    return status;
}

static float as_shown(const Check *check, float light)
{
    return check->linear ? linear_to_srgb(light) : light;
}

static bool gradient_energy(const Check *check, const DeblurImage *grey, float *energy)
{
    for (int y = 0; y < grey->height; y++)
        for (int x = 0; x < grey->width; x++) {
            const float *here = grey->samples + at(x, y, grey->width), level = as_shown(check, *here);
            const float across = as_shown(check, here[x + 1 < grey->width]) - level,
                        down = as_shown(check, here[y + 1 < grey->height ? grey->width : 0]) - level;
            energy[at(x, y, grey->width)] = across * across + down * down;
        }
    return mean_filter(energy, grey->width, grey->height, check->reach);
}

static bool trust_by_detail(const Check *check, double most_gain, float *scratch)
{
    const double invisible = square(0.002);
    float *trust = check->trust->samples;
    if (!gradient_energy(check, check->shot, scratch) || !gradient_energy(check, check->result, trust))
        return false;
    for (size_t k = 0; k < image_pixels(check->trust); k++)
        trust[k] = clamp_unit((float)((most_gain * scratch[k] + invisible) / (trust[k] + 1e-30)));
    return true;
}

/* Blurs check->result. Light from beyond the frame is unknown, so the border is passed over. */
static DeblurStatus distrust_added_light(const Check *check, const DeblurKernel *kernel, float *added,
                                         DeblurError *error)
{
    const float tolerated = 0.02; /* RMS, of white; twice as much leaves no trust */
    const DeblurImage *shot = check->shot;
    DeblurKernel *small;
    TRY(kernel_shrink(kernel, check->factor, &small, error));
    const DeblurRegion inside = region_grow(image_region(shot), -small->width / 2, -small->height / 2);
    const DeblurStatus status = convolve_image(check->result, small, false, error);
    deblur_kernel_free(small);
    TRY(status);
    for (int y = 0; y < shot->height; y++)
        for (int x = 0; x < shot->width; x++) {
            const ptrdiff_t k = at(x, y, shot->width);
            const float excess =
                as_shown(check, check->result->samples[k]) - as_shown(check, shot->samples[k]);
            added[k] = excess > 0 && region_holds(inside, x, y) ? excess * excess : 0;
        }
    if (!mean_filter(added, shot->width, shot->height, check->reach))
        return FAIL_MEMORY(error);
    for (size_t k = 0; k < image_pixels(shot); k++)
        check->trust->samples[k] *= clamp_unit(2 - sqrtf(fmaxf(added[k], 0)) / tolerated);
    return DEBLUR_OK;
}

/* A lamp's streak is far brighter than it shows, so the least error of the kernel draws dark rings about it.
 */
static bool distrust_ringed_lamps(const Check *check, float *scratch)
{
    const int width = check->shot->width, height = check->shot->height, reach = 3 * check->reach / 2;
    const size_t pixels = image_pixels(check->shot);
    float *lamps = scratch, *rings = scratch + pixels;
    for (size_t k = 0; k < pixels; k++)
        rings[k] = -(lamps[k] = as_shown(check, check->shot->samples[k]));
    if (!mean_filter(lamps, width, height, 2 * reach) || !maximum_filter(rings, width, height, reach))
        return false;
    for (size_t k = 0; k < pixels; k++) {
        lamps[k] =
            as_shown(check, check->shot->samples[k]) > fminf(1.6F * lamps[k] + 0.15F, lamps[k] + 0.35F);
        rings[k] = as_shown(check, check->result->samples[k]) < -0.75F * rings[k] - 0.01F;
    }
    if (!maximum_filter(lamps, width, height, reach) || !mean_filter(rings, width, height, reach))
        return false;
    for (size_t k = 0; k < pixels; k++)
        check->trust->samples[k] *= 1 - lamps[k] * clamp_unit(rings[k] / 0.025F - 0.5F);
    return true;
}

static void blend(const Check *check, const DeblurImage *shot, DeblurRegion region, float most_trust,
                  DeblurImage *restored)
{
    const DeblurImage *trust = check->trust;
#pragma omp parallel for num_threads(team_size())
    for (int y = 0; y < region.height; y++)
        for (int x = 0; x < region.width; x++) {
            const int column = min_int((int)(x / check->factor), trust->width - 1),
                      row = min_int((int)(y / check->factor), trust->height - 1);
            const float share = most_trust * trust->samples[at(column, row, trust->width)];
            for (int c = 0; share < 1 && c < shot->channels; c++) {
                const float before = image_plane(shot, c)[at(region.x + x, region.y + y, shot->width)];
                float *after = &image_plane(restored, c)[at(x, y, region.width)];
                *after = isfinite(before)
                             ? before + share * ((shot->depth == 32 ? *after : clamp_unit(*after)) - before)
                             : *after;
            }
        }
}

static DeblurStatus find_trust(Check *check, const DeblurKernel *kernel, double most_gain, bool has_white,
                               double *share, DeblurError *error)
{
    const double rough = 0.11;
    assert(check->shot && check->result);
    TRY(deblur_image_new(check->shot->width, check->shot->height, 1, &check->trust, error));
    const DeblurImage *trust = check->trust;
    float *scratch = allocate(image_pixels(trust), 2 * sizeof *scratch);
    DeblurStatus status =
        scratch &&
                trust_by_detail(check, most_gain / kept_share(grid_typical(kernel), check->factor), scratch)
            ? DEBLUR_OK
            : FAIL_MEMORY(error);
    if (!status && has_white && kernel->uncertainty > rough && !distrust_ringed_lamps(check, scratch))
        status = FAIL_MEMORY(error);
    if (!status && has_white && !kernel->grid && !kernel->subject)
        status = distrust_added_light(check, kernel, scratch, error);
    free(scratch);
    TRY(status);
    size_t held = 0;
    for (size_t k = 0; k < image_pixels(trust); k++)
        held += trust->samples[k] < 0.5F;
    *share = (double)held / (double)image_pixels(trust);
    return mean_filter(trust->samples, trust->width, trust->height, check->reach / 2 + 1)
               ? DEBLUR_OK
               : FAIL_MEMORY(error);
}

DeblurStatus hold_back(const DeblurImage *shot, const DeblurKernel *kernel, bool linear, DeblurRegion region,
                       DeblurImage *restored, double *share, DeblurError *error)
{
    /* From 0 for a kernel that is nearly certain, to 1 for one that may be wrong. */
    const double caution = clamp((kernel->uncertainty - 0.15) / 0.2, 0, 1), most_gain = 2 - 1.2 * caution,
                 most_trust = 1 - 0.3 * caution;
    const double factor = fmax(2, kernel_extent(kernel) / 24.0);
    Check check = {factor, 2 + (int)(kernel_extent(kernel) / factor / 3), linear};
    DeblurStatus status = small_grey(&check, shot, region, &check.shot, error);
    if (!status)
        status = small_grey(&check, restored, image_region(restored), &check.result, error);
    if (!status)
        status = find_trust(&check, kernel, most_gain, shot->depth != 32, share, error);
    if (!status)
        blend(&check, shot, region, (float)most_trust, restored);
    deblur_image_free(check.shot);
    deblur_image_free(check.result);
    deblur_image_free(check.trust);
    return status;
}
