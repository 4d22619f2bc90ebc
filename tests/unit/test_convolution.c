#include "blur/blur.h"
#include "blur/convolve.h"
#include "blur/overlap.h"
#include "space/gradient.h"
#include "support.h"

enum { TRIALS = 60 };

/* Sizes of every kind: 1, odd, prime, even, and smaller than the kernel. */
static int random_side(Random *random)
{
    static const int sides[] = {1, 1, 2, 3, 7, 8, 15, 16, 17, 31, 36, 48, 53, 64};
    return sides[random_int(random, 0, LENGTH(sides) - 1)];
}

static double convolve_directly(const DeblurImage *image, const DeblurKernel *kernel, int x, int y,
                                int (*fold)(int, int))
{
    double sum = 0;
    for (int j = 0; j < kernel->height; j++)
        for (int i = 0; i < kernel->width; i++)
            sum += kernel->weights[at(i, j, kernel->width)] *
                   image->samples[at(fold(x - i + kernel->width / 2, image->width),
                                     fold(y - j + kernel->height / 2, image->height), image->width)];
    return sum;
}

TEST(the_fft_operator_equals_direct_convolution)
{
    Random random = {1};
    for (int trial = 0; trial < 2 * TRIALS; trial++) {
        const int width = random_side(&random), height = random_side(&random);
        DeblurImage *image = random_image(&random, width, height, 1), *blurred;
        DeblurKernel *kernel = random_kernel(&random, trial % 9 + 1, random_int(&random, 1, 8));
        assert_ok(image_crop(image, image_region(image), &blurred, NULL));
        assert_ok(blur_image(blurred, kernel, trial % 2, NULL));
        for (int y = 0; y < height; y++)
            for (int x = 0; x < width; x++)
                assert_near(blurred->samples[at(x, y, width)],
                            convolve_directly(image, kernel, x, y, trial % 2 ? wrap : mirror), 2e-6);
        deblur_image_free(image);
        deblur_image_free(blurred);
        deblur_kernel_free(kernel);
    }
}

TEST(composed_kernels_blur_as_they_would_in_turn)
{
    Random random = {2};
    for (int trial = 0; trial < TRIALS; trial++) {
        DeblurImage *once = random_image(&random, 19, 12, 1), *twice;
        DeblurKernel *pair[] = {random_kernel(&random, trial % 4 + 1, trial % 3 + 1),
                                random_kernel(&random, trial % 5 + 1, trial % 7 + 1)},
                     *both;
        assert_ok(image_crop(once, image_region(once), &twice, NULL));
        assert_ok(deblur_kernel_compose((const DeblurKernel *const *)pair, 2, &both, NULL));
        assert_ok(blur_image(once, both, true, NULL));
        for (int k = 0; k < 2; k++) {
            assert_ok(blur_image(twice, pair[k], true, NULL));
            deblur_kernel_free(pair[k]);
        }
        for (size_t k = 0; k < image_samples(once); k++)
            assert_near(once->samples[k], twice->samples[k], 2e-6);
        deblur_image_free(once);
        deblur_image_free(twice);
        deblur_kernel_free(both);
    }
}

typedef struct Workspace {
    Fft *fft;
    float *planes[3], *spectra[5]; /* the first two planes are random, and the first two spectra theirs */
} Workspace;

static Workspace workspace_new(Random *random)
{
    const int width = random_side(random), height = random_side(random);
    Workspace workspace = {.fft = fft_new(width, height, 2)};
    REQUIRE(workspace.fft, "out of memory");
    float *planes = fft_new_planes(workspace.fft, 3), *spectra = fft_new_spectra(workspace.fft, 5);
    REQUIRE(planes && spectra, "out of memory");
    for (int n = 0; n < 5; n++)
        workspace.spectra[n] = spectra + n * workspace.fft->size;
    for (int n = 0; n < 3; n++)
        workspace.planes[n] = planes + n * workspace.fft->pixels;
    for (int n = 0; n < 2; n++) {
        for (int k = 0; k < width * height; k++)
            workspace.planes[n][k] = (float)random_normal(random);
        fft_forward(workspace.fft, workspace.planes[n], workspace.spectra[n]);
    }
    return workspace;
}

static void workspace_free(Workspace *workspace)
{
    free(workspace->planes[0]);
    free(workspace->spectra[0]);
    fft_free(workspace->fft);
}

static double dot(const Fft *fft, const float *a, const float *b)
{
    double sum = 0;
    for (int k = 0; k < fft->width * fft->height; k++)
        sum += (double)a[k] * b[k];
    return sum;
}

typedef enum Kind { UNIFORM, SHIFTED, VARYING, BY_CHANNEL, MASKED, KIND_COUNT } Kind;

/* One blur of every kind on a random plane, and what they borrow. */
typedef struct Blurs {
    Workspace workspace;
    DeblurKernel *kernels[16], *grid;
    float *mask;
    Blur *of_kind[KIND_COUNT];
} Blurs;

static Blurs blurs_new(Random *random)
{
    Blurs all = {workspace_new(random)};
    Fft *fft = all.workspace.fft;
    for (int k = 0; k < LENGTH(all.kernels); k++)
        all.kernels[k] = random_kernel(random, random_int(random, 1, 8), random_int(random, 1, 8));
    assert_ok(deblur_kernel_grid(random_int(random, 2, 4), random_int(random, 1, 4),
                                 (const DeblurKernel *const *)all.kernels, &all.grid, NULL));
    const FrameWindow place = {{random_int(random, 0, 4), random_int(random, 0, 1),
                                random_int(random, 1, fft->width), random_int(random, 1, fft->height)},
                               fft->width + 9,
                               fft->height + 3};
    all.mask = fft_new_planes(fft, 3);
    REQUIRE(all.mask, "out of memory");
    for (size_t k = 0; k < 3 * fft->pixels; k++)
        all.mask[k] = k % fft->pixels ? fmaxf((float)random_normal(random), 0) : 1;
    all.of_kind[UNIFORM] = blur_new(all.kernels[0], fft, place);
    all.of_kind[SHIFTED] = uniform_blur_new(all.kernels[1], fft);
    all.of_kind[VARYING] = blur_new(all.grid, fft, place);
    all.of_kind[BY_CHANNEL] =
        channel_blur_new((const DeblurKernel *[]){all.grid, all.kernels[0], all.kernels[0]}, 3, fft, place);
    REQUIRE(all.of_kind[VARYING], "out of memory");
    all.of_kind[MASKED] = masked_blur_new(all.of_kind[VARYING], all.mask);
    for (Kind kind = 0; kind < KIND_COUNT; kind++)
        REQUIRE(all.of_kind[kind], "out of memory");
    transfer_shift(fft, all.of_kind[SHIFTED]->transfer, 0.3, -0.4);
    return all;
}

static void blurs_free(Blurs *all)
{
    for (Kind kind = 0; kind < KIND_COUNT; kind++)
        blur_free(all->of_kind[kind]);
    for (int k = 0; k < LENGTH(all->kernels); k++)
        deblur_kernel_free(all->kernels[k]);
    deblur_kernel_free(all->grid);
    free(all->mask);
    workspace_free(&all->workspace);
}

TEST(every_kind_of_blur_passes_the_inner_product_test)
{
    Random random = {3};
    for (int trial = 0; trial < TRIALS; trial++) {
        Blurs all = blurs_new(&random);
        const Fft *fft = all.workspace.fft;
        float *x = all.workspace.planes[0], *y = all.workspace.planes[1], *out = all.workspace.planes[2];
        for (Kind kind = 0; kind < KIND_COUNT; kind++) {
            blur_forward(all.of_kind[kind], trial % 3, out, x);
            const double product = dot(fft, out, y);
            assert_true(dot(fft, out, out) > 0);
            blur_adjoint(all.of_kind[kind], trial % 3, out, y);
            assert_near(dot(fft, x, out), product, 1e-4);
        }
        blurs_free(&all);
    }
}

static void weigh_by_number(const void *fft, int i, float *plane)
{
    for (size_t k = 0; k < ((const Fft *)fft)->pixels; k++)
        plane[k] *= (float)(i + 1);
}

/* <sum_i w_i A_i^T A_i x, y> = sum_i w_i <A_i x, A_i y>. The first two kinds alone stay in frequency. */
TEST(the_normal_operator_is_the_adjoint_after_the_blur)
{
    Random random = {6};
    for (int trial = 0; trial < TRIALS; trial++) {
        Blurs all = blurs_new(&random);
        const Fft *fft = all.workspace.fft;
        const bool is_weighted = trial % 2;
        float *x = all.workspace.planes[0], *y = all.workspace.planes[1], *out = all.workspace.planes[2];
        float *scratch = fft_new_planes(fft, 2);
        REQUIRE(scratch, "out of memory");
        const NormalOperator normal = {
            all.of_kind, trial % KIND_COUNT + 1, {is_weighted ? weigh_by_number : NULL, fft}, scratch};
        double expected = 0;
        for (int i = 0; i < normal.count; i++) {
            blur_forward(all.of_kind[i], trial % 3, out, x);
            blur_forward(all.of_kind[i], trial % 3, scratch, y);
            expected += (is_weighted ? i + 1 : 1) * dot(fft, out, scratch);
        }
        blur_normal(&normal, trial % 3, out, x);
        assert_near(dot(fft, out, y), expected, 1e-3);
        free(scratch);
        blurs_free(&all);
    }
}

TEST(each_channel_gets_its_own_blur_and_its_own_mask)
{
    Random random = {7};
    for (int trial = 0; trial < TRIALS; trial++) {
        Blurs all = blurs_new(&random);
        const Fft *fft = all.workspace.fft;
        const int channel = trial % 3, pixels = fft->width * fft->height;
        float *x = all.workspace.planes[0], *expected = all.workspace.planes[1],
              *out = all.workspace.planes[2];
        blur_forward(all.of_kind[channel == 0 ? VARYING : UNIFORM], channel, expected, x);
        blur_forward(all.of_kind[BY_CHANNEL], channel, out, x);
        assert_memory_equal(out, expected, (size_t)pixels * sizeof(float));
        blur_forward(all.of_kind[VARYING], channel, expected, x);
        blur_forward(all.of_kind[MASKED], channel, out, x);
        for (int k = 0; k < pixels; k++)
            assert_near(out[k], all.mask[channel * fft->pixels + k] * expected[k], 1e-6);
        blurs_free(&all);
    }
}

TEST(spectra_have_the_inner_product_of_their_pixels)
{
    Random random = {4};
    for (int trial = 0; trial < TRIALS; trial++) {
        Workspace b = workspace_new(&random);
        SpectralSpace spectral;
        assert_true(spectral_space_init(&spectral, b.fft, 1, false));
        const DeblurSpace space = spectral_space_interface(&spectral);
        assert_near(space.inner(&spectral, b.spectra[0], b.spectra[1]), dot(b.fft, b.planes[0], b.planes[1]),
                    1e-3);
        space.combine(&spectral, b.spectra[2], (DeblurTerm[]){{2, b.spectra[0]}, {-0.5, b.spectra[1]}}, 2);
        fft_inverse(b.fft, b.spectra[2], b.planes[2]);
        for (int k = 0; k < b.fft->width * b.fft->height; k++)
            assert_near(b.planes[2][k], 2 * b.planes[0][k] - 0.5 * b.planes[1][k], 1e-5);
        spectral_space_free(&spectral);
        workspace_free(&b);
    }
}

TEST(the_fused_steps_equal_their_plain_twins)
{
    Random random = {5};
    for (int trial = 0; trial < TRIALS; trial++) {
        Workspace b = workspace_new(&random);
        const float *x = b.spectra[0], *back_projection = b.spectra[1], step = 0.7F, epsilon = 0.1F;
        float *power = b.spectra[2];
        for (size_t k = 0; k < b.fft->size; k += 2)
            power[k] = power[k + 1] = (float)random_uniform(&random);
        SpectralSpace space;
        assert_true(spectral_space_init(&space, b.fft, 1, trial % 2));
        if (trial % 2)
            spectral_space_precondition(&space, power, epsilon);
        const Gradient gradient = {&space, power, b.spectra[1], 0.5F};
        double norms[2], energies[2] = {0};
        gradient_apply(&gradient, b.spectra[3], x);
        gradient_extra_step(&gradient, step, b.spectra[4], x);
        gradient_norms(&gradient, x, norms);
        for (size_t k = 0; k < b.fft->size; k++) {
            const double m = trial % 2 ? power[k] + epsilon : 1,
                         force = 0.5 * (power[k] * x[k] - back_projection[k]) / m;
            assert_near(b.spectra[3][k], force, 1e-3);
            assert_near(b.spectra[4][k],
                        x[k] - step * 0.5 * (power[k] * (x[k] - step * force) - back_projection[k]) / m,
                        1e-3);
            energies[0] += space.parseval[k] * m * square(force);
            energies[1] += space.parseval[k] * m * square(0.5 * power[k] * force / m);
        }
        for (int k = 0; k < 2; k++)
            assert_near(norms[k], sqrt(energies[k]), 1e-4);
        spectral_space_free(&space);
        workspace_free(&b);
    }
}

TEST(overlapping_patches_blur_as_the_whole_plane_does)
{
    Random random = {9};
    for (int trial = 0; trial < TRIALS / 3; trial++) {
        const Overlap overlap = {random_int(&random, 10, 50), random_int(&random, 10, 50),
                                 random_int(&random, 2, 5), random_int(&random, 2, 5)};
        DeblurImage *image = random_image(&random, overlap.width, overlap.height, 1), *sum;
        DeblurKernel *kernel = random_kernel(&random, random_int(&random, 1, 9), random_int(&random, 1, 9));
        Fft *fft = overlap_fft_new(&overlap, kernel->width, kernel->height);
        REQUIRE(fft, "no memory");
        float *patch = fft_new_planes(fft, 1), *spectra = fft_new_spectra(fft, 2);
        assert_ok(deblur_image_new(overlap.width, overlap.height, 1, &sum, NULL));
        transfer_function(fft, kernel, patch, spectra);
        for (int k = 0; k < overlap.columns * overlap.rows; k++) {
            overlap_cut(&overlap, k, false, image->samples, fft, patch);
            convolve_plane(fft, patch, spectra, patch, spectra + fft->size);
            overlap_add(&overlap, k, fft, patch, sum->samples);
        }
        for (int y = 0; y < overlap.height; y++)
            for (int x = 0; x < overlap.width; x++)
                assert_near(sum->samples[at(x, y, overlap.width)],
                            convolve_directly(image, kernel, x, y, wrap), 1e-5);
        free(patch);
        free(spectra);
        fft_free(fft);
        deblur_image_free(image);
        deblur_image_free(sum);
        deblur_kernel_free(kernel);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_fft_operator_equals_direct_convolution),
        cmocka_unit_test(composed_kernels_blur_as_they_would_in_turn),
        cmocka_unit_test(every_kind_of_blur_passes_the_inner_product_test),
        cmocka_unit_test(the_normal_operator_is_the_adjoint_after_the_blur),
        cmocka_unit_test(each_channel_gets_its_own_blur_and_its_own_mask),
        cmocka_unit_test(overlapping_patches_blur_as_the_whole_plane_does),
        cmocka_unit_test(spectra_have_the_inner_product_of_their_pixels),
        cmocka_unit_test(the_fused_steps_equal_their_plain_twins),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
