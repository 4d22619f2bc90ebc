#include <locale.h>

#include "blur/kernel.h"
#include "blur/matrix_text.h"
#include "support.h"

static DeblurKernel *parsed(DeblurFamily family, const char *text)
{
    DeblurKernel *kernel;
    DeblurError error;
    REQUIRE(!deblur_kernel_parse(family, text, &kernel, &error), "%s: %s", text, error.message);
    return kernel;
}

/* Frees both. */
static void assert_same(DeblurKernel *a, DeblurKernel *b, double tolerance)
{
    assert_int_equal(a->width, b->width);
    assert_int_equal(a->height, b->height);
    for (size_t k = 0; k < kernel_taps(a); k++)
        assert_near(a->weights[k], b->weights[k], tolerance);
    deblur_kernel_free(a);
    deblur_kernel_free(b);
}

TEST(flags_may_be_typed_in_many_ways)
{
    assert_same(parsed(DEBLUR_GAUSSIAN, "9x9,4"), parsed(DEBLUR_GAUSSIAN, "9,4"), 0);
    assert_same(parsed(DEBLUR_GAUSSIAN, "1.5"), parsed(DEBLUR_GAUSSIAN, "11,1.5"), 0);
    assert_same(parsed(DEBLUR_MOTION, "21, 11"), parsed(DEBLUR_MOTION, "21,11"), 0);
    assert_same(parsed(DEBLUR_MOTION, "21,-30"), parsed(DEBLUR_MOTION, "21,150"), 1e-12);
    assert_same(parsed(DEBLUR_MOTION, "20,5;11"), parsed(DEBLUR_MOTION, "20.5,11"), 0);
    assert_same(parsed(DEBLUR_MOTION, "9"), parsed(DEBLUR_MOTION, "9,0"), 0);
}

TEST(bad_flags_are_refused)
{
    static const char *const texts[] = {"", "abc", "0", "-1", "nan", "inf", "1e9", "3,4,5", "3x"};
    for (int k = 0; k < LENGTH(texts); k++)
        for (DeblurFamily family = DEBLUR_GAUSSIAN; family <= DEBLUR_MOTION; family++) {
            DeblurKernel *kernel;
            REQUIRE(deblur_kernel_parse(family, texts[k], &kernel, NULL) && !kernel, "\"%s\" was taken",
                    texts[k]);
        }
}

TEST(a_disk_covers_the_area_that_sampling_finds)
{
    Random random = {1};
    for (int trial = 0; trial < 10; trial++) {
        const double radius = 0.6 + 5 * random_uniform(&random);
        DeblurKernel *kernel;
        assert_ok(deblur_kernel_disk(radius, &kernel, NULL));
        for (int k = 0; k < (int)kernel_taps(kernel); k++) {
            const int x = k % kernel->width - kernel->width / 2, y = k / kernel->width - kernel->height / 2;
            int inside = 0;
            for (int j = 0; j < 100; j++)
                for (int i = 0; i < 100; i++)
                    inside += hypot(x + (i - 49.5) / 100, y + (j - 49.5) / 100) < radius;
            assert_near(kernel->weights[k] * M_PI * square(radius), inside / 1e4, 3e-3);
        }
        deblur_kernel_free(kernel);
    }
}

TEST(only_a_round_kernel_of_some_size_is_like_a_disk)
{
    Random random = {3};
    for (int trial = 0; trial < 20; trial++) {
        const double size = 4 + 8 * random_uniform(&random);
        DeblurKernel *disk, *framed, *gaussian, *motion;
        assert_ok(deblur_kernel_disk(size, &disk, NULL));
        assert_ok(deblur_kernel_gaussian(2 * (int)(5 * size) + 1, size, &gaussian, NULL));
        assert_ok(deblur_kernel_motion(4 * size, 180 * random_uniform(&random), &motion, NULL));
        assert_near(kernel_disk_radius(gaussian), 2 * size, 0.01);
        /* A disk of two sigmas holds 1 - e^-2 of the light, and spreads it as widely. */
        assert_near(kernel_disk_likeness(gaussian), 1 - exp(-2), 0.02);
        assert_true(kernel_disk_likeness(motion) < 0.4);
        assert_ok(kernel_copy_framed(disk, 41, 41, &framed, NULL));
        assert_near(kernel_disk_likeness(framed), 1, 0.005);
        deblur_kernel_free(disk);
        deblur_kernel_free(framed);
        deblur_kernel_free(gaussian);
        deblur_kernel_free(motion);
    }
    DeblurKernel *small = parsed(DEBLUR_DISK, "2");
    assert_true(kernel_disk_likeness(small) == 0);
    deblur_kernel_free(small);
}

TEST(a_kernels_label_gives_it_back)
{
    Random random = {2};
    for (int trial = 0; trial < 50; trial++) {
        DeblurKernel *kernel;
        assert_ok(deblur_kernel_motion(random_int(&random, 100, 4000) / 100.0,
                                       random_int(&random, -9000, 27000) / 100.0, &kernel, NULL));
        assert_same(parsed(DEBLUR_MOTION, kernel->label + 3), kernel, 1e-12);
    }
}

static DeblurKernel *from_text(const void *text, size_t size)
{
    DeblurKernel *kernel;
    DeblurError error;
    REQUIRE(!matrix_text_parse(text, size, NULL, &kernel, &error), "%s: %s", (const char *)text,
            error.message);
    assert_ok(kernel_finish(&kernel, NULL, "text"));
    return kernel;
}

static DeblurKernel *two_by_three(void)
{
    DeblurKernel *kernel;
    assert_ok(deblur_kernel_new(3, 2, (const double[]){0.5, 1, 2.5, 0, 3, 0.25}, &kernel, NULL));
    return kernel;
}

TEST(every_dialect_of_a_matrix_gives_one_kernel)
{
    static const char *const texts[] = {
        "0.5,1,2.5\n0,3,0.25\n",
        "0,5;1;2,5\r\n0;3;0,25\r\n",
        "0.5\t1\t2.5\r0\t3\t0.25",
        "   5.0e-01   1.0E+00   2.5\n\n 0 3 25e-2\n\n",
        "\xef\xbb\xbf# measured\nMy kernel\n0.5, 1, 2.5\n,,\n0, 3, 0.25\n",
        "% from MATLAB\n[0.5 1 2.5;\n 0 3 0.25];\n",
        "\"0,5\",\"1\",\"2,5\"\n\"0\",\"3\",\"0,25\"\n",
    };
    for (int k = 0; k < LENGTH(texts); k++)
        assert_same(from_text(texts[k], strlen(texts[k])), two_by_three(), 1e-15);
    unsigned char wide[64] = {0xff, 0xfe};
    for (size_t k = 0; texts[0][k]; k++)
        wide[2 + 2 * k] = (unsigned char)texts[0][k];
    assert_same(from_text(wide, 2 + 2 * strlen(texts[0])), two_by_three(), 1e-15);
}

TEST(a_bad_matrix_is_refused_with_its_line)
{
    static const char *const texts[] = {"1,2,3\n1,2\n",          "1 2\n1 nan\n",       "1;2\n1;x\n1;2\n",
                                        "1,2\n#DIV/0!,2\n1,2\n", "\n#N/A,#N/A\n1,2\n", "\nabout 1,2\n3,4\n"};
    for (int k = 0; k < LENGTH(texts); k++) {
        DeblurKernel *kernel;
        DeblurError error;
        assert_int_equal(
            matrix_text_parse((const unsigned char *)texts[k], strlen(texts[k]), NULL, &kernel, &error),
            DEBLUR_ERROR_DATA);
        REQUIRE(strstr(error.message, "line 2"), "%s", error.message);
    }
    DeblurKernel *kernel;
    assert_int_equal(deblur_kernel_new(2, 1, (const double[]){1, -1}, &kernel, NULL), DEBLUR_ERROR_DATA);
}

TEST(numbers_ignore_the_callers_locale)
{
    if (!setlocale(LC_ALL, "de_DE.UTF-8"))
        skip();
    DeblurKernel *kernel = parsed(DEBLUR_DISK, "2.5");
    setlocale(LC_ALL, "C");
    assert_string_equal(kernel->label, "-d 2.5");
    assert_same(kernel, parsed(DEBLUR_DISK, "2.5"), 0);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(flags_may_be_typed_in_many_ways),
        cmocka_unit_test(bad_flags_are_refused),
        cmocka_unit_test(a_disk_covers_the_area_that_sampling_finds),
        cmocka_unit_test(only_a_round_kernel_of_some_size_is_like_a_disk),
        cmocka_unit_test(a_kernels_label_gives_it_back),
        cmocka_unit_test(every_dialect_of_a_matrix_gives_one_kernel),
        cmocka_unit_test(a_bad_matrix_is_refused_with_its_line),
        cmocka_unit_test(numbers_ignore_the_callers_locale),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
