/* After Ponomarenko et al. (2007) and Colom and Buades (2013): blocks are chosen by the lowest frequencies of
 * their DCT, and the noise is read from the others, which that choice has not biased. */
#include "measure/flat_blocks.h"

#include <stdlib.h>

#include "core/memory.h"
#include "core/numeric.h"
#include "core/statistics.h"

#include "prior/transforms.h"

enum {
    BLOCKS_A_SIDE = 64,
    BINS = 10,
    FEWEST_IN_BIN = 12,
    MOST_IN_BIN = BLOCKS_A_SIDE * BLOCKS_A_SIDE / BINS + 1
};

enum { CHROMA = BANDS, POWERS };

int band_of(int u, int v)
{
    if (u + v <= 2)
        return u + v ? SHAPE_BAND : BANDS;
    if (!u || !v) /* any slope leaks into these */
        return BANDS;
    return u + v <= 5 ? COARSE_BAND : u + v <= 8 ? MIDDLE_BAND : u + v >= 11 ? FINE_BAND : BANDS;
}

typedef struct Block {
    float light;
    float power[POWERS]; /* of grey: the mean over each band; then of the colour differences, in the coarse
                            one */
} Block;

/* The medians over the flatter blocks of one range of light. */
typedef Block Bin;

/* The mean power in each band of a mixture of the channels. Returns the block's mean. */
VECTORISED static float measure_mixture(const DeblurImage *image, ptrdiff_t corner, const float *mixture,
                                        float *power)
{
    Lanes rows[BLOCK] = {0};
    for (int c = 0; c < image->channels; c++)
        for (int y = 0; y < BLOCK; y++)
            rows[y] += mixture[c] * CONST_LANES_AT(image_plane(image, c) + corner + at(0, y, image->width));
    dct_forward(rows);
    transpose(rows);
    dct_forward(rows);
    float sums[BANDS + 1] = {0}, counts[BANDS + 1] = {0};
    for (int k = 0; k < BLOCK * BLOCK; k++) {
        const int v = k / BLOCK, u = k % BLOCK;
        sums[band_of(u, v)] += rows[v][u] * rows[v][u];
        counts[band_of(u, v)] += (float)image->channels;
    }
    for (int band = 0; band < BANDS; band++)
        power[band] = sums[band] / counts[band];
    return rows[0][0] / BLOCK / (float)image->channels;
}

static void measure_bands(const DeblurImage *image, ptrdiff_t corner, Block *block)
{
    static const float grey[] = {1, 1, 1}, red_less_blue[] = {1.2247F, 0, -1.2247F}; /* of one length */
    float colour[BANDS] = {0};
    block->light = measure_mixture(image, corner, grey, block->power);
    if (image->channels > 1)
        measure_mixture(image, corner, red_less_blue, colour);
    block->power[CHROMA] = colour[COARSE_BAND];
}

/* Clipping at either end, and filling in, take noise away. */
static bool shows_noise(const Observation *shot, ptrdiff_t corner)
{
    const DeblurImage *image = shot->image;
    int spoilt = 0, black = 0;
    for (int k = 0; k < BLOCK * BLOCK; k++) {
        const ptrdiff_t place = corner + at(k % BLOCK, k / BLOCK, image->width);
        const float value = image_plane(image, image->channels / 2)[place];
        spoilt += value >= shot->clip_level || (shot->flags && shot->flags[place]);
        black += value == 0;
    }
    return !spoilt && (image->depth != 8 || black < BLOCK);
}

static int read_blocks(const Observation *shot, Block *blocks)
{
    const DeblurImage *image = shot->image;
    const DeblurRegion region = shot->inner;
    const int columns = min_int(region.width / BLOCK, BLOCKS_A_SIDE),
              rows = min_int(region.height / BLOCK, BLOCKS_A_SIDE);
    int count = 0;
    for (int k = 0; k < columns * rows; k++) {
        /* Half a block off JPEG's grid, on which whole bands are rounded to zero. */
        const int x = (region.width - BLOCK) / BLOCK * (k % columns) / columns * BLOCK;
        const int y = (region.height - BLOCK) / BLOCK * (k / columns) / rows * BLOCK;
        const ptrdiff_t corner = at(region.x + min_int(x + BLOCK / 2, region.width - BLOCK),
                                    region.y + min_int(y + BLOCK / 2, region.height - BLOCK), image->width);
        if (shows_noise(shot, corner))
            measure_bands(image, corner, &blocks[count++]);
    }
    return count;
}

static int by_light(const void *left, const void *right)
{
    const float a = ((const Block *)left)->light, b = ((const Block *)right)->light;
    return (a > b) - (a < b);
}

static int by_shape(const void *left, const void *right)
{
    const float a = ((const Block *)left)->power[SHAPE_BAND], b = ((const Block *)right)->power[SHAPE_BAND];
    return (a > b) - (a < b);
}

static Bin summarise(Block *blocks, int count)
{
    float values[1 + POWERS][MOST_IN_BIN];
    const size_t flatter = (size_t)count / 3;
    qsort(blocks, (size_t)count, sizeof *blocks, by_shape);
    for (size_t k = 0; k < flatter; k++) {
        for (int band = 0; band < POWERS; band++)
            values[band][k] = blocks[k].power[band];
        values[POWERS][k] = blocks[k].light;
    }
    Bin bin = {median(values[POWERS], flatter)};
    for (int band = 0; band < POWERS; band++)
        bin.power[band] = median(values[band], flatter);
    return bin;
}

/* How far the bins' logarithms scatter about a variance that is proportional to light + offset. Where a
 * detector counts photons, the dark bins have no noise at all, and would outweigh the rest. */
static double scatter_about_line(const Bin *bins, int band, double offset, double least_variance)
{
    float ratios[BINS];
    for (int k = 0; k < BINS; k++)
        ratios[k] = (float)log(fmax(bins[k].power[band], least_variance) / (bins[k].light + offset));
    const float usual = median(ratios, BINS);
    double sum = 0;
    for (int k = 0; k < BINS; k++)
        sum += fabsf(ratios[k] - usual);
    return sum;
}

/* The variance falls to zero at `dark`, but is taken as even below the darkest light that was measured. */
static NoiseCurve growing_curve(double dark, double darkest, double typical)
{
    const double toe_share = 0.35, light = fmax(typical, darkest) - dark;
    return (NoiseCurve){true, (float)dark, (float)fmax(darkest, dark + toe_share * light),
                        (float)(dark + light)};
}

static NoiseCurve fit_curve(const Bin *bins, int band, float typical, float brightest, double least_variance)
{
    const double darkest = bins[0].light, span = brightest - darkest;
    if (!(span > 1e-4))
        return (NoiseCurve){0};
    const double if_even = scatter_about_line(bins, band, 1e3 * span - darkest, least_variance);
    double least = if_even, depth = INFINITY; /* of the level with no noise, below the darkest bin */
    for (int term = 0; term < 28; term++) {
        const double trial = span * exp2(-term / 2.0),
                     scatter = scatter_about_line(bins, band, trial - darkest, least_variance);
        if (scatter < least) {
            least = scatter;
            depth = trial;
        }
    }
    if (!(least < 0.6 * if_even && if_even - least > 0.05 * BINS))
        return (NoiseCurve){0};
    return growing_curve(darkest - depth, darkest, typical);
}

static double typical_variance(const Bin *bins, const NoiseCurve *curve, int band)
{
    float variances[BINS];
    for (int k = 0; k < BINS; k++)
        variances[k] = bins[k].power[band] *
                       (curve->grows ? (curve->typical - curve->dark) / (bins[k].light - curve->dark) : 1);
    return quantile(variances, BINS, 0.35);
}

/* The blocks are in order of their light. A background shows as many of the darkest within its own noise. */
static float find_background(const Block *blocks, int count)
{
    float sum = 0;
    const int darkest = count / 5;
    for (int k = 0; k < darkest; k++)
        sum += blocks[k].power[MIDDLE_BAND];
    const float sigma = sqrtf(sum / (float)darkest), level = blocks[count / 50].light;
    return blocks[darkest].light - blocks[0].light <= 1.5F * sigma ? level : -INFINITY;
}

static float median_power(const Block *blocks, int count, int band)
{
    float powers[BLOCKS_A_SIDE * BLOCKS_A_SIDE];
    for (int k = 0; k < count; k++)
        powers[k] = blocks[k].power[band];
    return median(powers, (size_t)count);
}

DeblurStatus measure_flat_blocks(const Observation *shot, const Tone *tone, FlatBlocks *flat,
                                 DeblurError *error)
{
    *flat = (FlatBlocks){.background = -INFINITY};
    Block *blocks = allocate((size_t)BLOCKS_A_SIDE * BLOCKS_A_SIDE, sizeof *blocks);
    if (!blocks)
        return FAIL_MEMORY(error);
    const int count = read_blocks(shot, blocks);
    if (count >= BINS * FEWEST_IN_BIN) {
        qsort(blocks, (size_t)count, sizeof *blocks, by_light);
        flat->background = find_background(blocks, count);
        flat->usual_coarse = median_power(blocks, count, COARSE_BAND);
        float typical = 0;
        for (int k = 0; k < count; k++)
            typical += blocks[k].light / (float)count;
        const float brightest = blocks[count - 1].light;
        Bin bins[BINS];
        for (int k = 0; k < BINS; k++)
            bins[k] = summarise(blocks + count * k / BINS, count * (k + 1) / BINS - count * k / BINS);
        /* A tone curve evens out photon noise, so in an 8-bit picture growth is more often brighter texture,
         * which the finest band is free of. Undoing the curve brings the growth back. */
        const bool has_tone_curve = shot->image->depth == 8 && !tone->linear;
        flat->curve = fit_curve(bins, has_tone_curve ? FINE_BAND : MIDDLE_BAND, typical, brightest,
                                square(shot->rounding) + 1e-14);
        const double black = -tone->black / tone->range;
        if (tone->linear && !flat->curve.grows && bins[0].light > black)
            flat->curve = growing_curve(black, bins[0].light, typical);
        for (int band = 0; band < BANDS; band++)
            flat->variance[band] = typical_variance(bins, &flat->curve, band);
        const double least_colour = 0.16,
                     colour = typical_variance(bins, &flat->curve, CHROMA) - square(shot->rounding);
        flat->from_camera = shot->noise.jpeg.known || colour > least_colour * flat->variance[COARSE_BAND];
    }
    free(blocks);
    return DEBLUR_OK;
}

/* On simulated shots, a texture or a pattern is stronger, or less even, or has more of the lowest
 * frequencies. */
bool has_coarse_grain(const FlatBlocks *flat)
{
    const double least_sigma = 10.0 / 255, largest_sigma = 45.0 / 255, least_fall = 3, steepest_fall = 6,
                 most_uneven = 1.3;
    const double coarse = flat->variance[COARSE_BAND];
    const bool is_strong = coarse > square(least_sigma) && coarse < square(largest_sigma);
    const bool is_coarse = coarse > least_fall * flat->variance[FINE_BAND] &&
                           flat->variance[SHAPE_BAND] < steepest_fall * coarse;
    return is_strong && is_coarse && flat->usual_coarse < most_uneven * coarse;
}
