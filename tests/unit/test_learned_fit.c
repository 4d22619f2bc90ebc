#include "support.h"

#include "blind/learned_fit.h"
#include "blur/convolve.h"
#include "blur/kernel.h"

enum { SIDE = 96, TAPS = 7 };

/* A cross, whose centroid is its middle. `lean` moves light from one bar to the other. */
static DeblurKernel *cross(double lean)
{
    double weights[TAPS * TAPS] = {0};
    for (int k = 0; k < TAPS; k++) {
        weights[at(k, TAPS / 2, TAPS)] += 1 + lean;
        weights[at(TAPS / 2, k, TAPS)] += 1 - lean;
    }
    DeblurKernel *kernel;
    assert_ok(deblur_kernel_new(TAPS, TAPS, weights, &kernel, NULL));
    return kernel;
}

static DeblurImage *overlapping_disks(Random *random)
{
    DeblurImage *scene;
    assert_ok(deblur_image_new(SIDE, SIDE, 1, &scene, NULL));
    for (int disk = 0; disk < 150; disk++) {
        const int left = random_int(random, 0, SIDE), top = random_int(random, 0, SIDE),
                  radius = random_int(random, 5, 16);
        const float level = (float)random_uniform(random);
        for (int y = 0; y < SIDE; y++)
            for (int x = 0; x < SIDE; x++)
                if (hypot(x - left, y - top) < radius)
                    scene->samples[at(x, y, SIDE)] = level;
    }
    return scene;
}

static double error_of(const DeblurKernel *found, const DeblurKernel *truth)
{
    double sum = 0;
    for (int y = -2 * TAPS; y <= 2 * TAPS; y++)
        for (int x = -2 * TAPS; x <= 2 * TAPS; x++)
            sum += square(kernel_weight(found, x + found->width / 2, y + found->height / 2) -
                          kernel_weight(truth, x + TAPS / 2, y + TAPS / 2));
    return sqrt(sum);
}

TEST(the_learned_prior_brings_an_uneven_kernel_closer_to_the_true_one)
{
    static float seen[SIDE * SIDE];
    Random random = {1};
    DeblurImage *shot = overlapping_disks(&random);
    DeblurKernel *truth = cross(0), *found = cross(0.4);
    assert_ok(convolve_image(shot, truth, false, NULL));
    for (int k = 0; k < SIDE * SIDE; k++) {
        shot->samples[k] += (float)(0.004 * random_normal(&random));
        seen[k] = 1;
    }
    const double before = error_of(found, truth);
    Progress progress = progress_start(&(DeblurOptions){0});
    assert_ok(refine_with_learned_prior(
        &found, &(View){SIDE, SIDE, shot->samples, seen, .white = 1, .grain = 0.004}, &progress, NULL));
    assert_near(error_of(found, truth) / before, 0, 0.6);
    deblur_kernel_free(found);
    deblur_kernel_free(truth);
    deblur_image_free(shot);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_learned_prior_brings_an_uneven_kernel_closer_to_the_true_one),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
