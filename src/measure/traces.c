/* On JPEG's own grid of blocks, each DCT coefficient c of the luma is near a multiple of its step q, so cos(2
 * pi c / q) is near 1 (Fan and de Queiroz, 2003). A blur leaves only the lowest frequencies to show it. */
#include "measure/traces.h"

#include "core/numeric.h"

enum { BLOCK = 8, LOWEST = 4, BLOCKS_A_SIDE = 24, BINS_A_LEVEL = 4, BINS = 64 * BINS_A_LEVEL };

/* ITU-T T.81, table K.1, which is libjpeg's quality 50. */
static const unsigned char usual_steps[BLOCK][BLOCK] = {
    {16, 11, 10, 16, 24, 40, 51, 61},     {12, 12, 14, 19, 26, 58, 60, 55},
    {14, 13, 16, 24, 40, 57, 69, 56},     {14, 17, 22, 29, 51, 87, 80, 62},
    {18, 22, 37, 56, 68, 109, 103, 77},   {24, 35, 55, 64, 81, 104, 113, 92},
    {49, 64, 78, 87, 103, 121, 120, 101}, {72, 92, 95, 98, 112, 100, 103, 99}};

static int step_at(int quality, int u, int v)
{
    const int percent = quality < 50 ? 5000 / quality : 200 - 2 * quality;
    return clamp_int((usual_steps[v][u] * percent + 50) / 100, 1, 255);
}

/* The corner of one of BLOCKS_A_SIDE blocks, spread over a side, with room for two more after it. */
static int block_start(int index, int side)
{
    const int blocks = side / BLOCK - 2;
    return BLOCK * (blocks <= BLOCKS_A_SIDE ? index : index * blocks / BLOCKS_A_SIDE);
}

static int count_blocks(int side)
{
    return min_int(side / BLOCK - 2, BLOCKS_A_SIDE);
}

/* The two places within a block where the luma breaks most, along rows or along columns. */
static void find_borders(const DeblurImage *image, bool along_rows, int borders[2])
{
    const ptrdiff_t next = along_rows ? 1 : image->width, aside = along_rows ? image->width : 1;
    float breaks[BLOCK] = {0};
    for (int j = 0; j < count_blocks(image->height); j++)
        for (int i = 0; i < count_blocks(image->width); i++)
            for (int k = 0; k < BLOCK * BLOCK / 2; k++) {
                const ptrdiff_t place =
                    at(block_start(i, image->width), block_start(j, image->height), image->width) +
                    (BLOCK + k % BLOCK) * next + 2 * (k / BLOCK) * aside;
                const float jump = 3 * (image_luma(image, place) - image_luma(image, place - next)) -
                                   image_luma(image, place + next) + image_luma(image, place - 2 * next);
                breaks[k % BLOCK] +=
                    fminf(fabsf(jump), 0.05F); /* the scene's own edges count no more than a block's */
            }
    for (int rank = 0; rank < 2; rank++) {
        borders[rank] = 0;
        for (int k = 1; k < BLOCK; k++)
            borders[rank] = breaks[k] > breaks[borders[rank]] ? k : borders[rank];
        breaks[borders[rank]] = -1;
    }
}

typedef float Histograms[LOWEST][LOWEST][BINS];

static void count_coefficients(const DeblurImage *image, int left, int top, Histograms counts)
{
    float basis[LOWEST][BLOCK];
    for (int u = 0; u < LOWEST; u++)
        for (int x = 0; x < BLOCK; x++)
            basis[u][x] = (float)(cos((2 * x + 1) * u * M_PI / (2 * BLOCK)) * (u ? 0.5 : M_SQRT1_2 / 2));
    for (int j = 0; j < count_blocks(image->height); j++)
        for (int i = 0; i < count_blocks(image->width); i++) {
            float rows[BLOCK][LOWEST] = {{0}};
            for (int k = 0; k < BLOCK * BLOCK; k++) {
                const float luma = 255 * image_luma(image, at(left + block_start(i, image->width) + k % BLOCK,
                                                              top + block_start(j, image->height) + k / BLOCK,
                                                              image->width));
                for (int u = 0; u < LOWEST; u++)
                    rows[k / BLOCK][u] += basis[u][k % BLOCK] * luma;
            }
            for (int k = 1; k < LOWEST * LOWEST; k++) {
                float coefficient = 0;
                for (int y = 0; y < BLOCK; y++)
                    coefficient += basis[k / LOWEST][y] * rows[y][k % LOWEST];
                const float bin = BINS_A_LEVEL * fabsf(coefficient) + 0.5F;
                if (bin < BINS)
                    counts[k / LOWEST][k % LOWEST][(int)bin]++;
            }
        }
}

/* In standard deviations of chance. Zeros say nothing, and a value that a drawing repeats counts only a few
 * times. */
static double periodicity(Histograms counts, int quality)
{
    const float most_repeats = 12;
    double sum = 0, variance = 1;
    for (int k = 1; k < LOWEST * LOWEST; k++) {
        const int period = BINS_A_LEVEL * step_at(quality, k % LOWEST, k / LOWEST);
        for (int bin = period / 2; period > BINS_A_LEVEL && bin < BINS; bin++) {
            const float count = fminf(counts[k / LOWEST][k % LOWEST][bin], most_repeats);
            sum += count > 0 ? count * cosf((float)(2 * M_PI * bin / period)) : 0;
            variance += count * sqrtf(count) / 2;
        }
    }
    return sum / sqrt(variance);
}

/* The quality on libjpeg's scale, or 0. Only that library's tables are known, which most programs use. */
static int jpeg_quality_from_pixels(const DeblurImage *image)
{
    enum { COARSEST = 20, FINEST = 94 };
    const double beyond_chance = 7;
    int lefts[3] = {0}, tops[3] = {0}, lowest = 0;
    if (min_int(image->width, image->height) < 4 * BLOCK)
        return 0;
    find_borders(image, true, lefts);
    find_borders(image, false, tops);
    for (int grid = 0; grid < 5; grid++) { /* the likely ones, and then the picture's own */
        Histograms counts = {{{0}}};
        count_coefficients(image, lefts[grid < 4 ? grid % 2 : 2], tops[grid / 2], counts);
        int best = 0;
        double highest = beyond_chance;
        for (int quality = COARSEST; quality <= FINEST; quality += quality < 50 ? 5 : 1) {
            const double score = periodicity(counts, quality);
            best = score > highest ? quality : best;
            highest = fmax(highest, score);
        }
        lowest = best && (!lowest || best < lowest) ? best : lowest;
    }
    return lowest;
}

/* A repeated row has no first difference, and an interpolated one hardly a second. The differences are cut
 * off, so that the noise decides and not a scene whose edges happen to lie on even rows. */
static bool shows_one_field(const DeblurImage *image)
{
    const float largest_difference = 4.0F / 255, least_ratio = 2.2F, least_noise = 0.5F / 255;
    const int step = 1 + image->width / 64;
    double sums[2][2] = {{0}}, count = 0;
    for (int y = 1; y + 1 < image->height; y++)
        for (int x = 0; x < image->width; x += step, count += 0.5) {
            const ptrdiff_t place = at(x, y, image->width);
            const float here = image_luma(image, place),
                        rise = image_luma(image, place + image->width) - here;
            sums[0][y % 2] += fminf(fabsf(rise), largest_difference);
            sums[1][y % 2] +=
                fminf(fabsf(rise - here + image_luma(image, place - image->width)), largest_difference);
        }
    bool is_found = false;
    for (int order = 0; order < 2; order++)
        is_found |= fmax(sums[order][0], sums[order][1]) >
                    fmax(least_ratio * fmin(sums[order][0], sums[order][1]), least_noise * count);
    return is_found && image->height >= 4 * BLOCK;
}

const DeblurImage *with_traces(const DeblurImage *image, TracedImage *traced)
{
    const int quality = jpeg_quality_from_pixels(image);
    const Quantisation *told = &image->metadata->quantisation;
    *traced = (TracedImage){*image, *image->metadata};
    traced->image.metadata = &traced->metadata;
    traced->metadata.quantisation.known |= quality > 0;
    traced->metadata.quantisation.is_one_field = shows_one_field(image);
    for (int k = 0; quality && k < BLOCK * BLOCK; k++)
        traced->metadata.quantisation.steps[k] =
            fmaxf(told->known ? told->steps[k] : 0,
                  (float)step_at(quality, k % BLOCK, k / BLOCK) * sqrtf((float)image->channels) / 255);
    return &traced->image;
}
