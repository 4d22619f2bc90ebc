/* What the public header promises to a program. */
#include <pthread.h>

#include "support.h"

typedef struct Task {
    DeblurShot shot;
    DeblurResult *result;
} Task;

static void *restore_task(void *argument)
{
    Task *task = argument;
    deblur_restore(&task->shot, 1, NULL, &task->result, NULL);
    return NULL;
}

TEST(restorations_in_several_threads_equal_those_in_one)
{
    enum { THREADS = 4 };
    Random random = {1};
    DeblurKernel *kernel = random_kernel(&random, 5, 4);
    Task tasks[THREADS];
    pthread_t threads[THREADS];
    for (int k = 0; k < THREADS; k++)
        tasks[k] = (Task){{random_image(&random, 40 + 30 * k, 120 - 25 * k, 3), kernel}, NULL};
    for (int k = 0; k < THREADS; k++)
        assert_int_equal(pthread_create(&threads[k], NULL, restore_task, &tasks[k]), 0);
    for (int k = 0; k < THREADS; k++)
        pthread_join(threads[k], NULL);
    for (int k = 0; k < THREADS; k++) {
        Task again = {tasks[k].shot, NULL};
        restore_task(&again);
        REQUIRE(again.result && tasks[k].result, "a restoration failed");
        assert_memory_equal(again.result->image->samples, tasks[k].result->image->samples,
                            image_samples(again.result->image) * sizeof(float));
        deblur_result_free(again.result);
        deblur_result_free(tasks[k].result);
        deblur_image_free((DeblurImage *)tasks[k].shot.image);
    }
    deblur_kernel_free(kernel);
}

typedef struct Progress {
    double last, limit;
    bool went_back;
} Progress;

static bool watch(void *context, double fraction)
{
    Progress *progress = context;
    progress->went_back |= fraction < progress->last;
    progress->last = fraction;
    return fraction <= progress->limit;
}

TEST(progress_rises_to_one_and_can_cancel)
{
    Random random = {2};
    DeblurImage *image = random_image(&random, 200, 150, 1);
    DeblurKernel *kernel = random_kernel(&random, 3, 3);
    DeblurOptions *options = deblur_options_new();
    REQUIRE(options, "out of memory");
    Progress progress = {.limit = 1};
    options->tile_size = 96;
    options->context = &progress;
    options->progress = watch;
    DeblurResult *result;
    assert_ok(deblur_restore(&(DeblurShot){image, kernel}, 1, options, &result, NULL));
    assert_true(progress.last == 1);
    assert_true(!progress.went_back);
    deblur_result_free(result);

    progress = (Progress){.limit = 0.3};
    assert_int_equal(deblur_restore(&(DeblurShot){image, kernel}, 1, options, &result, NULL),
                     DEBLUR_CANCELLED);
    assert_true(!result);
    assert_true(progress.last < 0.4);
    DeblurEstimate *estimate;
    progress.limit = -1;
    assert_int_equal(deblur_estimate(image, options, &estimate, NULL), DEBLUR_CANCELLED);
    deblur_options_free(options);
    deblur_kernel_free(kernel);
    deblur_image_free(image);
}

TEST(errors_come_back_as_values)
{
    Random random = {3};
    DeblurImage *image = random_image(&random, 8, 8, 1), *other = random_image(&random, 8, 9, 1), *huge;
    DeblurKernel *kernel = random_kernel(&random, 3, 3);
    const DeblurShot shots[] = {{image, kernel}, {other, kernel}};
    DeblurResult *result;
    DeblurError error;
    assert_int_equal(deblur_restore(shots, 0, NULL, &result, &error), DEBLUR_ERROR_ARGUMENT);
    assert_int_equal(deblur_restore(shots, DEBLUR_MAX_SHOTS + 1, NULL, &result, &error), DEBLUR_ERROR_LIMIT);
    assert_int_equal(deblur_restore(shots, 2, NULL, &result, &error), DEBLUR_ERROR_DATA);
    assert_non_null(strstr(error.message, "8 x 9"));
    for (int k = 0; k < 64; k++)
        image->samples[k] = NAN;
    assert_int_equal(deblur_restore(shots, 1, NULL, &result, NULL), DEBLUR_ERROR_DATA);
    assert_null(result);
    assert_int_equal(deblur_image_new(100000, 100000, 3, &huge, NULL), DEBLUR_ERROR_LIMIT);
    deblur_kernel_free(kernel);
    deblur_image_free(image);
    deblur_image_free(other);
}

TEST(a_mask_and_a_region_must_fit_the_picture)
{
    Random random = {4};
    DeblurImage *image = random_image(&random, 20, 20, 1), *mask = random_image(&random, 20, 21, 1);
    DeblurKernel *kernel = random_kernel(&random, 3, 3);
    DeblurOptions *options = deblur_options_new();
    REQUIRE(options, "out of memory");
    const DeblurShot shot = {image, kernel};
    DeblurResult *result;
    DeblurError error;
    options->mask = mask;
    assert_int_equal(deblur_restore(&shot, 1, options, &result, &error), DEBLUR_ERROR_DATA);
    assert_non_null(strstr(error.message, "20 x 21"));
    options->mask = NULL;
    options->region = (DeblurRegion){10, 0, 11, 5};
    assert_int_equal(deblur_restore(&shot, 1, options, &result, &error), DEBLUR_ERROR_ARGUMENT);
    options->region.width = 10;
    image->samples[15] = NAN;
    assert_ok(deblur_restore(&shot, 1, options, &result, &error));
    assert_true(result->left_out[0] >= 1);
    assert_true(isfinite(result->image->samples[15]));
    assert_true(result->image->samples[9] == image->samples[9]);
    deblur_result_free(result);
    deblur_options_free(options);
    deblur_kernel_free(kernel);
    deblur_image_free(image);
    deblur_image_free(mask);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(restorations_in_several_threads_equal_those_in_one),
        cmocka_unit_test(progress_rises_to_one_and_can_cancel),
        cmocka_unit_test(errors_come_back_as_values),
        cmocka_unit_test(a_mask_and_a_region_must_fit_the_picture),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
