/* Each vectorised kernel against a plain twin that follows the definition. */
#include "image/metrics.h"
#include "prior/group_filter.h"
#include "prior/sliding_dct.h"
#include "prior/transforms.h"
#include "support.h"

enum { AREA = BLOCK * BLOCK };

static double basis(int frequency, int place)
{
    return cos((place + 0.5) * frequency * M_PI / BLOCK) * sqrt((frequency ? 2.0 : 1.0) / BLOCK);
}

static void plain_dct(double block[AREA], bool inverse)
{
    for (int pass = 0; pass < 2; pass++) {
        double turned[AREA] = {0};
        for (int row = 0; row < BLOCK; row++)
            for (int to = 0; to < BLOCK; to++)
                for (int from = 0; from < BLOCK; from++)
                    turned[to * BLOCK + row] +=
                        block[row * BLOCK + from] * (inverse ? basis(from, to) : basis(to, from));
        memcpy(block, turned, sizeof turned);
    }
}

/* Returns the weight: 1 over the sum of the squared gains. The first value passes. */
static double plain_shrink(double *values, const double *pilot, int count, double level)
{
    double passed = 1;
    for (int k = 1; k < count; k++) {
        const double gain = pilot ? square(pilot[k]) / (square(pilot[k]) + square(level))
                                  : fabs(values[k]) > THRESHOLD * level;
        values[k] *= gain;
        passed += square(gain);
    }
    return 1 / passed;
}

static ptrdiff_t block_place(const DeblurImage *image, int left, int top, int k)
{
    return at((left + k % BLOCK) % image->width, (top + k / BLOCK) % image->height, image->width);
}

static DeblurImage *plain_pass(const DeblurImage *noisy, const DeblurImage *pilot, int stride, int first_x,
                               int first_y, double level)
{
    DeblurImage *out;
    assert_ok(deblur_image_new(noisy->width, noisy->height, 1, &out, NULL));
    double *weights = zeros(image_pixels(noisy), sizeof *weights);
    for (int top = first_y % stride; top < noisy->height; top += stride)
        for (int left = first_x % stride; left < noisy->width; left += stride) {
            double block[AREA], guide[AREA];
            for (int k = 0; k < AREA; k++) {
                block[k] = noisy->samples[block_place(noisy, left, top, k)];
                guide[k] = pilot ? pilot->samples[block_place(noisy, left, top, k)] : 0;
            }
            plain_dct(block, false);
            plain_dct(guide, false);
            const double weight = plain_shrink(block, pilot ? guide : NULL, AREA, level);
            plain_dct(block, true);
            for (int k = 0; k < AREA; k++) {
                out->samples[block_place(noisy, left, top, k)] += (float)(weight * block[k]);
                weights[block_place(noisy, left, top, k)] += weight;
            }
        }
    for (size_t k = 0; k < image_pixels(out); k++)
        out->samples[k] /= (float)weights[k];
    free(weights);
    return out;
}

TEST(the_sliding_dct_equals_its_plain_twin)
{
    Random random = {1};
    for (int trial = 0; trial < 8; trial++) {
        DeblurImage *image = random_image(&random, 4 * random_int(&random, 2, 9), trial < 4 ? 32 : 96, 1);
        const PriorStep step = {.level = 0.12F,
                                .quick = trial % 2,
                                .grid_x = trial / 2,
                                .grid_y = trial % 3,
                                .is_chroma = trial % 4 == 2};
        const int stride = step.quick || step.is_chroma ? 4 : 2;
        DeblurImage *hard = plain_pass(image, NULL, stride, step.grid_x, step.grid_y, step.level);
        DeblurImage *wiener = plain_pass(image, hard, stride, step.grid_x + 1, step.grid_y + 1, step.level);
        SlidingDct *dct = sliding_dct_new(image->width, image->height);
        sliding_dct_denoise(dct, image->samples, &step);
        assert_true(image_psnr(image, step.quick ? hard : wiener) > 110);
        free(dct);
        deblur_image_free(image);
        deblur_image_free(hard);
        deblur_image_free(wiener);
    }
}

enum {
    SIDE = 2 * SEARCH_REACH + BLOCK,
    CENTRE = SEARCH_REACH * SIDE + SEARCH_REACH,
    STACK = GROUP_SIZE * AREA
};

static int stack_place(const Group *group, int k)
{
    return CENTRE + group->offsets[k / AREA] + k % AREA / BLOCK * SIDE + k % BLOCK;
}

static double block_distance(const float *plane, int offset)
{
    double sum = 0;
    for (int k = 0; k < AREA; k++)
        sum += square(plane[CENTRE + k / BLOCK * SIDE + k % BLOCK] -
                      plane[CENTRE + offset + k / BLOCK * SIDE + k % BLOCK]);
    return sum;
}

TEST(block_matching_ranks_as_a_full_search_does)
{
    Random random = {2};
    for (int trial = 0; trial < 20; trial++) {
        DeblurImage *image = random_image(&random, SIDE, SIDE, 1);
        Group group;
        match_block(&group, image->samples + CENTRE, SIDE);
        for (int rank = 0; rank < GROUP_SIZE; rank++) {
            int nearer = 0;
            for (int y = -SEARCH_REACH; y < SEARCH_REACH; y++)
                for (int x = -SEARCH_REACH; x < SEARCH_REACH; x++)
                    nearer += block_distance(image->samples, y * SIDE + x) <
                              block_distance(image->samples, group.offsets[rank]);
            assert_int_equal(nearer, rank);
        }
        deblur_image_free(image);
    }
}

/* Row 0 is the mean. Row r has one step, as wide as twice the lowest set bit of r, which is its middle. */
static double haar(int row, int place)
{
    const int half = row & -row;
    if (row == 0)
        return 1 / sqrt(GROUP_SIZE);
    return place < row - half || place >= row + half ? 0 : (place < row ? 1 : -1) / sqrt(2 * half);
}

static void plain_stack_transform(double stack[STACK], bool inverse)
{
    double mixed[STACK] = {0};
    for (int to = 0; to < GROUP_SIZE; to++) {
        for (int from = 0; from < GROUP_SIZE; from++)
            for (int k = 0; k < AREA; k++)
                mixed[to * AREA + k] += stack[from * AREA + k] * (inverse ? haar(from, to) : haar(to, from));
        plain_dct(mixed + at(0, to, AREA), inverse);
    }
    memcpy(stack, mixed, sizeof mixed);
}

TEST(the_group_filter_equals_its_plain_twin)
{
    static const double kaiser[BLOCK] = {0.4387, 0.6813, 0.8768, 0.9858, 0.9858, 0.8768, 0.6813, 0.4387};
    Random random = {3};
    for (int trial = 0; trial < 6; trial++) {
        DeblurImage *planes = random_image(&random, SIDE, SIDE, 3);
        float sums[SIDE * SIDE] = {0}, weights[SIDE * SIDE] = {0};
        const GroupFilter filter = {
            planes->samples, trial % 2 ? image_plane(planes, 1) : NULL, sums, weights, SIDE, 0.01F};
        Group group;
        match_block(&group, planes->samples + CENTRE, SIDE);
        filter_group(&filter, &group, CENTRE);

        double stack[STACK], pilot[STACK];
        for (int k = 0; k < STACK; k++) {
            stack[k] = planes->samples[stack_place(&group, k)];
            pilot[k] = image_plane(planes, 1)[stack_place(&group, k)];
        }
        plain_stack_transform(stack, false);
        plain_stack_transform(pilot, false);
        const double weight = plain_shrink(stack, trial % 2 ? pilot : NULL, STACK, 0.1);
        plain_stack_transform(stack, true);
        for (int k = 0; k < STACK; k++) {
            const double share = weight * kaiser[k % BLOCK] * kaiser[k % AREA / BLOCK];
            sums[stack_place(&group, k)] -= (float)(share * stack[k]);
            weights[stack_place(&group, k)] -= (float)share;
        }
        for (int k = 0; k < SIDE * SIDE; k++)
            assert_near(fabsf(sums[k]) + fabsf(weights[k]), 0, 1e-4 * weight);
        deblur_image_free(planes);
    }
}

static void apply_prior(const char *name, DeblurImage *image, PriorStep step)
{
    const Prior *prior;
    assert_ok(prior_find(name, &prior, NULL));
    const PlaneShape shape = {image->width, image->height, image->channels, image_pixels(image)};
    void *workspace = prior->create ? prior->create(&shape, NULL) : NULL;
    if (prior->study)
        prior->study(workspace, &shape, image->samples, step.quick);
    prior->apply(workspace, &shape, image->samples, &step);
    if (workspace)
        prior->destroy(workspace);
}

TEST(a_flat_picture_of_any_size_passes_every_smoothing_prior)
{
    static const char *const names[] = {"tv", "dct", "bm3d"};
    Random random = {4};
    for (int trial = 0; trial < 120; trial++) {
        DeblurImage *image = random_image(&random, trial % 13 + 1 + trial % 5 / 4 * 30,
                                          random_int(&random, 1, trial % 4 ? 9 : 70), trial % 2 * 2 + 1);
        for (size_t k = 0; k < image_samples(image); k++)
            image->samples[k] = 0.02F;
        apply_prior(names[trial % 3], image, (PriorStep){0.1F, 0.1F, trial % 7 < 3, trial % 4, trial % 5});
        for (size_t k = 0; k < image_samples(image); k++)
            assert_near(image->samples[k], 0.02, 1e-6);
        deblur_image_free(image);
    }
}

TEST(total_variation_lowers_a_stripe_by_its_edges_over_its_area)
{
    Random random = {5};
    for (int vertical = 0; vertical < 2; vertical++) {
        DeblurImage *image = random_image(&random, 8, 8, 1);
        for (int k = 0; k < 64; k++)
            image->samples[k] = (float)((vertical ? k % 8 : k / 8) < 4);
        apply_prior("tv", image, (PriorStep){.weight = 0.1F});
        for (int k = 0; k < 64; k++)
            assert_near(image->samples[k], (vertical ? k % 8 : k / 8) < 4 ? 0.95 : 0.05, 5e-3);
        deblur_image_free(image);
    }
}

static double learned_error_on_tiles(bool quick)
{
    const int side = 96, period = 6;
    const float sigma = 0.1F;
    Random random = {6};
    DeblurImage *tile = random_image(&random, period, period, 1),
                *image = random_image(&random, side, side, 1);
    for (int k = 0; k < side * side; k++)
        image->samples[k] = tile->samples[at(k % period, k / side % period, period)] / 2 +
                            sigma * (float)random_normal(&random);
    apply_prior("learned", image, (PriorStep){.level = sigma, .quick = quick});
    double sum = 0;
    for (int k = 0; k < side * side; k++)
        sum += square(image->samples[k] - tile->samples[at(k % period, k / side % period, period)] / 2);
    deblur_image_free(tile);
    deblur_image_free(image);
    return sqrt(sum) / side;
}

TEST(the_learned_prior_profits_from_a_pattern_that_repeats_unless_it_is_quick)
{
    const double quick = learned_error_on_tiles(true), thorough = learned_error_on_tiles(false);
    REQUIRE(thorough < 0.8 * quick, "errors of %g and %g", thorough, quick);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_sliding_dct_equals_its_plain_twin),
        cmocka_unit_test(block_matching_ranks_as_a_full_search_does),
        cmocka_unit_test(the_group_filter_equals_its_plain_twin),
        cmocka_unit_test(a_flat_picture_of_any_size_passes_every_smoothing_prior),
        cmocka_unit_test(the_learned_prior_profits_from_a_pattern_that_repeats_unless_it_is_quick),
        cmocka_unit_test(total_variation_lowers_a_stripe_by_its_edges_over_its_area),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
