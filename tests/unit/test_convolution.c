#include "blur/convolve.h"
#include "blur/overlap.h"
#include "blur/varying.h"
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
        assert_ok(convolve_image(blurred, kernel, trial % 2, NULL));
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
        assert_ok(convolve_image(once, both, true, NULL));
        for (int k = 0; k < 2; k++) {
            assert_ok(convolve_image(twice, pair[k], true, NULL));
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

TEST(the_adjoint_passes_the_inner_product_test)
{
    Random random = {3};
    for (int trial = 0; trial < TRIALS; trial++) {
        Workspace b = workspace_new(&random);
        DeblurKernel *kernel = random_kernel(&random, trial % 8 + 1, trial % 5 + 1);
        transfer_function(b.fft, kernel, b.planes[2], b.spectra[2]);
        transfer_shift(b.fft, b.spectra[2], trial % 2 * 0.3, trial % 3 * -0.4);
        double products[2]; /* <A x, y> and <A^T y, x> */
        for (int adjoint = 0; adjoint < 2; adjoint++) {
            transfer_apply(b.fft, b.spectra[3], b.spectra[2], b.spectra[adjoint], adjoint);
            fft_inverse(b.fft, b.spectra[3], b.planes[2]);
            products[adjoint] = dot(b.fft, b.planes[2], b.planes[1 - adjoint]);
        }
        assert_near(products[0], products[1], 1e-4);
        deblur_kernel_free(kernel);
        workspace_free(&b);
    }
}

TEST(so_does_that_of_a_varying_blur)
{
    Random random = {6};
    for (int trial = 0; trial < TRIALS; trial++) {
        Workspace b = workspace_new(&random);
        const int columns = trial % 3 + 2, rows = trial % 4 + 1, width = b.fft->width, height = b.fft->height;
        DeblurKernel *kernels[16], *grid;
        for (int k = 0; k < columns * rows; k++)
            kernels[k] = random_kernel(&random, random_int(&random, 1, 8), random_int(&random, 1, 8));
        assert_ok(deblur_kernel_grid(columns, rows, (const DeblurKernel *const *)kernels, &grid, NULL));
        const DeblurRegion window = {trial % 5, trial % 2, random_int(&random, 1, width),
                                     random_int(&random, 1, height)};
        VaryingBlur *blur =
            varying_blur_new(grid, (PlaneInFrame){width, height, window, width + 9, height + 3});
        REQUIRE(blur, "out of memory");
        varying_blur_apply(blur, b.planes[2], b.planes[0]);
        const double product = dot(b.fft, b.planes[2], b.planes[1]);
        assert_true(dot(b.fft, b.planes[2], b.planes[2]) > 0);
        varying_blur_adjoint(blur, b.planes[2], b.planes[1]);
        assert_near(dot(b.fft, b.planes[2], b.planes[0]), product, 1e-4);
        varying_blur_free(blur);
        deblur_kernel_free(grid);
        for (int k = 0; k < columns * rows; k++)
            deblur_kernel_free(kernels[k]);
        workspace_free(&b);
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
        cmocka_unit_test(the_adjoint_passes_the_inner_product_test),
        cmocka_unit_test(so_does_that_of_a_varying_blur),
        cmocka_unit_test(overlapping_patches_blur_as_the_whole_plane_does),
        cmocka_unit_test(spectra_have_the_inner_product_of_their_pixels),
        cmocka_unit_test(the_fused_steps_equal_their_plain_twins),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
