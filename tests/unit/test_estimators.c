/* Each estimator on a small picture whose answer is known. */
#include "support.h"

#include <stdio.h>
#include <string.h>

#include "blind/estimator.h"
#include "blind/focus.h"
#include "blind/joint.h"
#include "blind/kernel_shape.h"
#include "blind/poses.h"
#include "blind/spectral.h"
#include "blind/streaks.h"
#include "blind/subject.h"
#include "blind/track.h"
#include "blur/blur.h"
#include "blur/grid.h"
#include "blur/kernel.h"
#include "estimate/trial.h"
#include "measure/edge_width.h"
#include "measure/frequencies.h"
#include "measure/noise.h"
#include "measure/stars.h"
#include "measure/traces.h"
#include "optimise/conjugate_gradients.h"
#include "optimise/simplex.h"
#include "options/options.h"
#include "pipeline/register.h"

enum { SIDE = 160 };

static const double sigma = 0.004;

static int row_of(int place)
{
    return place / SIDE;
}

/* Dead leaves, whose spectrum is that of a photograph. */
static DeblurImage *leaves(void)
{
    Random random = {1};
    DeblurImage *scene;
    assert_ok(deblur_image_new(SIDE, SIDE, 1, &scene, NULL));
    for (int leaf = 0; leaf < 500; leaf++) {
        const int left = random_int(&random, 0, SIDE), top = random_int(&random, 0, SIDE);
        const double radius = 4 / sqrt(0.02 + random_uniform(&random)),
                     level = 0.1 + 0.8 * random_uniform(&random);
        for (int k = 0; k < SIDE * SIDE; k++)
            if (hypot(k % SIDE - left, row_of(k) - top) < radius)
                scene->samples[k] = (float)level;
    }
    return scene;
}

/* Blurs the scene in place, and adds noise. */
static Observation shoot(DeblurImage *scene, const DeblurKernel *kernel)
{
    Random random = {2};
    assert_ok(blur_image(scene, kernel, false, NULL));
    for (size_t k = 0; k < image_samples(scene); k++)
        scene->samples[k] += (float)(sigma * random_normal(&random));
    return (Observation){scene,
                         kernel,
                         {sigma},
                         .rounding = 1e-5,
                         .exposure = 1,
                         .clip_level = INFINITY,
                         .blurred = image_region(scene),
                         .inner = image_region(scene)};
}

static DeblurKernel *kernel_of(DeblurFamily family, const char *values)
{
    DeblurKernel *kernel;
    assert_ok(deblur_kernel_parse(family, values, &kernel, NULL));
    return kernel;
}

static DeblurImage *points(float background, float flux)
{
    DeblurImage *scene;
    assert_ok(deblur_image_new(SIDE, SIDE, 1, &scene, NULL));
    for (int k = 0; k < SIDE * SIDE; k++)
        scene->samples[k] = k % SIDE % 40 == 21 && k / SIDE % 40 == 19 ? flux : background;
    return scene;
}

static void free_shot(Observation shot)
{
    deblur_image_free((DeblurImage *)shot.image);
    deblur_kernel_free((DeblurKernel *)shot.kernel);
}

TEST(the_noise_is_read_from_the_zeros_of_the_kernel)
{
    Observation shot = shoot(leaves(), kernel_of(DEBLUR_DISK, "4"));
    shot.noise.sigma = noise_upper_bound(shot.image, shot.inner);
    assert_near(shot.noise.sigma, sigma, 0.15 * sigma);
    shot.noise.sigma *= 2;
    assert_ok(noise_estimate(&shot, &(FlatBlocks){0}, NULL, NULL));
    assert_near(shot.noise.sigma, sigma, 0.1 * sigma);
    free_shot(shot);
}

TEST(edges_are_as_wide_as_the_gaussian)
{
    const Observation shot = shoot(leaves(), kernel_of(DEBLUR_GAUSSIAN, "1.5"));
    assert_near(measure_edge_width(&shot), 1.5, 0.2);
    free_shot(shot);
}

static LocalBlur mapped(const Observation *shot, Focus *focus)
{
    BlurMap map;
    assert_ok(blur_map_measure(&map, shot->image, shot->inner, NULL));
    assert_ok(focus_measure(focus, shot, &map, true, NULL));
    const LocalBlur usual = blur_map_mean(&map, all_cells(&map));
    free(map.cells);
    return usual;
}

TEST(the_blur_map_tells_the_kind_and_the_size)
{
    DeblurKernel *kernels[CLASSES] = {kernel_of(DEBLUR_GAUSSIAN, "0.4"), kernel_of(DEBLUR_GAUSSIAN, "1.5"),
                                      kernel_of(DEBLUR_MOTION, "13,30")};
    for (BlurClass kind = 0; kind < CLASSES; kind++) {
        const Observation shot = shoot(leaves(), kernels[kind]);
        Focus focus;
        assert_near(mapped(&shot, &focus).probability[kind], 1, 0.5);
        if (kind == CLASS_ROUND)
            assert_near(focus.usual_sigma, hypot(1.5, OWN_SOFTNESS), 0.2);
        free_shot(shot);
    }
}

TEST(the_blur_map_gives_what_pytorch_gave)
{
    enum { WIDTH = 64, HEIGHT = 32, CELLS = WIDTH * HEIGHT / (MAP_CELL * MAP_CELL) };
    static struct {
        float grey[WIDTH * HEIGHT], probability[CLASSES][CELLS], sigmas[CELLS];
    } stored;
    FILE *file = fopen("data/blur_map.f32", "rb");
    REQUIRE(file && fread(&stored, sizeof stored, 1, file) == 1, "cannot read data/blur_map.f32");
    fclose(file);
    DeblurImage *shot;
    BlurMap map;
    assert_ok(deblur_image_new(WIDTH, HEIGHT, 1, &shot, NULL));
    memcpy(shot->samples, stored.grey, sizeof stored.grey);
    assert_ok(blur_map_measure(&map, shot, image_region(shot), NULL));
    for (int k = 0; k < CELLS; k++) {
        for (BlurClass kind = 0; kind < CLASSES; kind++)
            assert_near(map.cells[k].probability[kind], stored.probability[kind][k], 2e-3);
        assert_near(map.cells[k].sigma, stored.sigmas[k], 2e-3);
    }
    free(map.cells);
    deblur_image_free(shot);
}

TEST(a_profile_of_sigmas_gives_the_lens_and_a_step_does_not)
{
    Focus focus = {600, 600, 9, 9}, portrait = focus;
    for (int k = 0; k < 81; k++) {
        const int row = k / 9;
        const double outward = (square(k % 9 - 4) + square(row - 4)) / 32;
        focus.nodes[k] = (LocalBlur){.sigma = (float)hypot(0.4 + 2 * outward, OWN_SOFTNESS), .weight = 1};
        portrait.nodes[k] = (LocalBlur){.sigma = outward < 0.2 ? OWN_SOFTNESS : 4, .weight = 1};
    }
    DeblurKernel *lens;
    double explained;
    assert_ok(focus_to_lens(&portrait, &lens, &explained, NULL));
    assert_null(lens);
    assert_ok(focus_to_lens(&focus, &lens, &explained, NULL));
    REQUIRE(lens, "no lens was found");
    assert_near(lens->size, 0.4, 0.01);
    assert_near(lens->grid[0]->size, 2.4, 0.01);
    deblur_kernel_free(lens);
}

static double share_that_is_right(const DeblurImage *outline)
{
    double right = 0;
    for (int k = 0; k < SIDE * SIDE; k++)
        right += (outline->samples[k] > 0) == (hypot(k % SIDE - 80, row_of(k) - 80) < 50);
    return right / (SIDE * SIDE);
}

static DeblurImage *outline_in(const DeblurImage *shot, const DeblurKernel *motion)
{
    SubjectMap map;
    DeblurImage *outline;
    assert_ok(subject_map_measure(&map, shot, &(BlurMap){0}, NULL));
    assert_ok(find_subject(&map, motion, &outline, NULL));
    subject_map_free(&map);
    return outline;
}

TEST(a_streaked_island_is_a_subject)
{
    const Observation moved = shoot(leaves(), kernel_of(DEBLUR_MOTION, "15,40")),
                      still = shoot(leaves(), kernel_of(DEBLUR_GAUSSIAN, "0.4"));
    DeblurImage *outline = outline_in(still.image, NULL);
    assert_null(outline);
    for (int k = 0; k < SIDE * SIDE; k++)
        if (hypot(k % SIDE - 80, row_of(k) - 80) < 50)
            still.image->samples[k] = moved.image->samples[k];
    DeblurKernel *crosswise = kernel_of(DEBLUR_MOTION, "15,130");
    outline = outline_in(still.image, crosswise);
    deblur_kernel_free(crosswise);
    assert_true(!outline || share_that_is_right(outline) < 0.85);
    deblur_image_free(outline);
    outline = outline_in(still.image, moved.kernel);
    REQUIRE(outline, "no subject was found");
    assert_near(share_that_is_right(outline), 1, 0.15);
    deblur_image_free(outline);
    free_shot(moved);
    free_shot(still);
}

TEST(the_spectrum_gives_a_disk_and_a_motion)
{
    for (DeblurFamily family = DEBLUR_DISK; family <= DEBLUR_MOTION; family++) {
        const Observation shot = shoot(leaves(), kernel_of(family, family == DEBLUR_DISK ? "4" : "12,30"));
        SpectralFindings found;
        assert_ok(spectral_find(&found, &shot, family, NULL));
        assert_int_equal(found.count, 1);
        assert_near(found.fits->kernel->size, shot.kernel->size, 0.3);
        assert_near(found.fits->kernel->angle, shot.kernel->angle, 2);
        spectral_free(&found);
        free_shot(shot);
    }
}

/* From a point, at a third of the size. */
static DeblurKernel *follow_track(const Observation *shot)
{
    Pyramid pyramid;
    Track track = {kernel_of(DEBLUR_GAUSSIAN, "5,0.6"), 3};
    Progress progress = progress_start(&(Listener){0});
    assert_ok(pyramid_in_light(&pyramid, shot, false, NULL));
    assert_ok(track_follow(&track, &pyramid, (SearchBudget){SIDE, SIDE * SIDE, 4}, &progress, NULL));
    pyramid_free(&pyramid);
    return track.kernel;
}

TEST(a_track_finds_a_kernel_from_a_point)
{
    const Observation shot = shoot(leaves(), kernel_of(DEBLUR_MOTION, "9,30"));
    DeblurKernel *found = follow_track(&shot);
    assert_near(kernel_correlation(found, shot.kernel), 1, 0.03);
    deblur_kernel_free(found);
    free_shot(shot);
}

/* A path with a right angle. `lean` moves light from one leg to the other. */
static DeblurKernel *hook(double lean)
{
    DeblurKernel *kernel;
    assert_ok(kernel_allocate(17, 17, &kernel, NULL));
    for (int k = 5; k < 12; k++) {
        kernel->weights[at(k, 5, 17)] += (1 + lean) / 14;
        kernel->weights[at(5, k, 17)] += (1 - lean) / 14;
    }
    return kernel;
}

/* The light on one side of the diagonal, less that on the other. */
static double lean_of(const DeblurKernel *kernel)
{
    double lean = 0;
    for (int y = 0; y < kernel->height; y++)
        for (int x = 0; x < kernel->width; x++)
            lean += ((x > y) - (x < y)) * kernel_weight(kernel, x, y);
    return lean;
}

TEST(the_estimator_evens_out_a_path_whose_pace_is_wrong)
{
    const Observation shot = shoot(leaves(), hook(0));
    DeblurKernel *found = hook(0.4);
    const double before = lean_of(found);
    Pyramid pyramid;
    View view;
    assert_ok(pyramid_in_light(&pyramid, &shot, false, NULL));
    assert_ok(pyramid_view(&pyramid, 0, (ViewSize){INFINITY}, &view, NULL));
    assert_ok(improve_kernel(found, &view, 6, &(double){0}, NULL));
    assert_near(lean_of(found) / before, 0, 0.6);
    free(view.grey);
    pyramid_free(&pyramid);
    deblur_kernel_free(found);
    free_shot(shot);
}

/* The camera moves 8 pixels to the right while its corners roll by 10. */
static DeblurKernel *line_at(Offset place)
{
    const double right = 8 + 10 * place.y, up = 10 * place.x;
    DeblurKernel *line;
    assert_ok(deblur_kernel_motion(hypot(right, up), atan2(up, right) * 180 / M_PI, &line, NULL));
    return line;
}

TEST(poses_from_some_places_give_the_kernel_at_another)
{
    LocalKernel locals[9];
    Poses poses = {0};
    for (int k = 0; k < LENGTH(locals); k++) {
        const int column = k % 3 - 1, row = k / 3 - 1;
        const Offset place = {0.5 * column, 0.4 * row};
        locals[k] = (LocalKernel){place, line_at(place), 1};
    }
    DeblurKernel *found, *expected = line_at((Offset){0.7, 0.6});
    assert_ok(poses_fit(&poses, locals, LENGTH(locals), 0, NULL));
    assert_ok(poses_project(&poses, (Offset){0.7, 0.6}, FAINTEST_IN_TURN, &found, NULL));
    assert_near(kernel_correlation(found, expected), 1, 0.03);
    assert_near(poses_deviations(&poses).roll, 10 / sqrt(12), 0.3);
    assert_near(poses_deviations(&poses).shift, 8 / sqrt(12), 0.3);
    for (int k = 0; k < LENGTH(locals); k++)
        deblur_kernel_free(locals[k].kernel);
    deblur_kernel_free(found);
    deblur_kernel_free(expected);
    free(poses.times);
}

static DeblurStatus line_in_grid(const void *context, int index, DeblurKernel **kernel, DeblurError *error)
{
    const FramePoint point = grid_point(9, 9, index);
    (void)context;
    (void)error;
    *kernel = line_at(offset_at(point.x * SIDE, point.y * SIDE, SIDE, SIDE));
    return DEBLUR_OK;
}

static double likeness_to_lines(const Poses *poses)
{
    double mean = 0;
    for (int k = 0; k < 4; k++) {
        const Offset place = {k % 2 ? 0.4 : -0.4, k < 2 ? 0.4 : -0.4};
        DeblurKernel *found, *line = line_at(place);
        assert_ok(poses_project(poses, place, 0, &found, NULL));
        mean += kernel_cosine(found, line, 0, 0) / 4;
        deblur_kernel_free(found);
        deblur_kernel_free(line);
    }
    return mean;
}

TEST(hazy_poses_become_the_path_jointly)
{
    enum { FRAME = 25, ROLLS = 17 };
    DeblurImage *scene = leaves();
    DeblurKernel *grid;
    assert_ok(grid_make(9, 9, line_in_grid, NULL, &grid, NULL));
    assert_ok(blur_image(scene, grid, false, NULL));
    const Observation shot = shoot(scene, kernel_of(DEBLUR_GAUSSIAN, "3,0.3"));
    static float times[ROLLS * FRAME * FRAME];
    Poses poses = {FRAME, FRAME, ROLLS, 0, times};
    double sum = 0;
    for (int k = 0; k < LENGTH(times); k++) {
        const int x = k % FRAME - FRAME / 2, y = k / FRAME % FRAME - FRAME / 2,
                  roll = k / FRAME / FRAME - ROLLS / 2;
        sum += times[k] = abs(roll) <= 4 ? (float)exp(-(square(x - 0.8 * roll) + square(y)) / 5) : 0;
    }
    for (int k = 0; k < LENGTH(times); k++)
        times[k] /= (float)sum;
    Pyramid pyramid;
    View view;
    Progress progress = progress_start(&(Listener){0});
    assert_ok(pyramid_in_light(&pyramid, &shot, false, NULL));
    assert_ok(pyramid_view(&pyramid, 0, (ViewSize){INFINITY}, &view, NULL));
    REQUIRE(likeness_to_lines(&poses) < 0.7, "the start is too good");
    assert_ok(refine_jointly(&poses, &view, &progress, NULL));
    assert_near(likeness_to_lines(&poses), 1, 0.1);
    assert_near(poses_deviations(&poses).roll, 10 / sqrt(12), 0.3);
    free(view.grey);
    pyramid_free(&pyramid);
    deblur_kernel_free(grid);
    free_shot(shot);
}

TEST(streaks_give_the_kernel_though_they_clip)
{
    DeblurImage *light = points(0.05F, 40);
    const Observation shot = shoot(light, kernel_of(DEBLUR_MOTION, "13,60"));
    DeblurKernel *found;
    for (int k = 0; k < SIDE * SIDE; k++)
        light->samples[k] = fminf(light->samples[k], 1);
    assert_ok(find_kernel_of_streaks(light, 1, &found, NULL));
    REQUIRE(found, "no streak was found");
    assert_near(kernel_correlation(found, shot.kernel), 1, 0.03);
    deblur_kernel_free(found);
    free_shot(shot);
}

TEST(an_empty_scene_has_no_streaks)
{
    const Observation shot = shoot(points(0.3F, 0.3F), kernel_of(DEBLUR_DISK, "2"));
    DeblurKernel *of_streaks;
    assert_ok(find_kernel_of_streaks(shot.image, 1, &of_streaks, NULL));
    assert_null(of_streaks);
    free_shot(shot);
}

TEST(a_double_image_gives_its_offset_and_its_strength)
{
    DeblurKernel *twice, *found;
    assert_ok(kernel_allocate(15, 9, &twice, NULL));
    twice->weights[at(7, 4, 15)] = 0.7;
    twice->weights[at(0, 8, 15)] = 0.3;
    const Observation shot = shoot(leaves(), twice);
    SpectralFindings spectrum;
    assert_ok(spectral_find(&spectrum, &shot, DEBLUR_SHAKE, NULL));
    assert_ok(fit_echo(&shot, spectrum.echo, &found, NULL));
    REQUIRE(found, "no echo was found");
    assert_int_equal(kernel_taps(found), kernel_taps(twice));
    assert_near(found->weights[at(0, 8, 15)], 0.3, 0.03);
    deblur_kernel_free(found);
    spectral_free(&spectrum);
    free_shot(shot);
}

TEST(a_scene_with_no_double_has_no_echo_at_any_offset)
{
    const Observation shot = shoot(leaves(), kernel_of(DEBLUR_GAUSSIAN, "3,0.3"));
    for (int right = -9; right <= 9; right += 6) {
        DeblurKernel *found;
        assert_ok(fit_echo(&shot, (Echo){right, 5}, &found, NULL));
        assert_null(found);
    }
    free_shot(shot);
}

/* Hann's window spreads a wave over amplitudes of 1/2, 1, 1/2 each way, which count as (2^2 / 1.5)^2. */
TEST(a_wave_shows_seven_frequencies_and_a_scene_thousands)
{
    DeblurImage *wave = points(0, 0);
    for (int y = 0; y < SIDE; y++)
        for (int x = 0; x < SIDE; x++)
            wave->samples[at(x, y, SIDE)] = (float)(0.5 + 0.4 * sin(2 * M_PI * (20 * x + 12 * y) / SIDE));
    const Observation shots[] = {shoot(wave, kernel_of(DEBLUR_DISK, "2")),
                                 shoot(leaves(), kernel_of(DEBLUR_DISK, "2"))};
    double counts[2];
    for (int k = 0; k < 2; k++) {
        assert_ok(count_frequencies(&shots[k], &counts[k], NULL));
        free_shot(shots[k]);
    }
    assert_near(counts[0], square(4 / 1.5), 4);
    assert_true(counts[1] > 1000);
}

TEST(print_gives_a_knot_with_its_faint_trail)
{
    Random random = {3};
    DeblurImage *page = points(0.6F, 0.6F);
    for (int stroke = 0; stroke < 150; stroke++) {
        const int left = random_int(&random, 0, SIDE - 10), top = random_int(&random, 0, SIDE - 10);
        for (int k = 0; k < 18; k++)
            page->samples[stroke % 2 ? at(left + k / 2, top + k % 2, SIDE)
                                     : at(left + k % 2, top + k / 2, SIDE)] = 0.05F;
    }
    DeblurKernel *trail = kernel_of(DEBLUR_MOTION, "17,35");
    trail->weights[kernel_taps(trail) / 2] += 0.3;
    kernel_normalise(trail);
    const Observation shot = shoot(page, trail);
    DeblurKernel *found = follow_track(&shot);
    assert_near(kernel_correlation(found, trail), 1, 0.04);
    assert_near(sqrt(kernel_moments(found).major / kernel_moments(trail).major), 1, 0.2);
    deblur_kernel_free(found);
    free_shot(shot);
}

TEST(stars_give_their_profile)
{
    const Observation shot = shoot(points(0.1F, 40), kernel_of(DEBLUR_MOFFAT, "5x3,3,40"));
    static StarField field;
    DeblurKernel *found;
    find_stars(&shot, &field);
    assert_int_equal(field.count, 16);
    assert_ok(kernel_of_stars(&field, shot.image, -1, &found, NULL));
    assert_near(found->size, 5, 0.03);
    assert_near(found->beta, 3, 0.15);
    assert_near(found->angle, 40, 1);
    deblur_kernel_free(found);
    free_shot(shot);
}

TEST(a_code_gives_its_disk)
{
    DeblurImage *code = points(0.85F, 0.85F);
    for (int k = 0; k < SIDE * SIDE; k++) {
        const int column = k % SIDE / 5, row = k / SIDE / 5;
        if (min_int(column, row) >= 4 && max_int(column, row) < 28 &&
            random_uniform(&(Random){(uint64_t)at(column, row, SIDE)}) < 0.5)
            code->samples[k] = 0.15F;
    }
    const Observation shot = shoot(code, kernel_of(DEBLUR_DISK, "6"));
    DeblurEstimate *found;
    assert_ok(deblur_estimate(code, NULL, &found, NULL));
    assert_int_equal(found->family, DEBLUR_DISK);
    assert_near(found->kernel->size, 6, 0.3);
    deblur_estimate_free(found);
    free_shot(shot);
}

static double trial_gain(const Analysis *analysis, DeblurKernel *kernel)
{
    Progress progress = progress_start(&analysis->plan->listener);
    Hypothesis hypothesis = {kernel};
    kernel->uncertainty = USUAL_UNCERTAINTY;
    assert_ok(score_by_trial(analysis, &progress, &hypothesis, NULL));
    assert_true(hypothesis.stage == TRIED_SMALLER);
    return hypothesis.gain;
}

TEST(a_trial_tells_a_vast_kernel_from_one_that_is_too_long)
{
    DeblurImage *small = leaves(), *scene;
    assert_ok(deblur_image_new(2 * SIDE, 2 * SIDE, 1, &scene, NULL));
    for (int k = 0; k < 4 * SIDE * SIDE; k++)
        scene->samples[k] = small->samples[at(k % (2 * SIDE) / 2, k / (2 * SIDE) / 2, SIDE)];
    DeblurKernel *right = kernel_of(DEBLUR_MOTION, "81"), *wrong = kernel_of(DEBLUR_MOTION, "125");
    const Observation shot = shoot(scene, right);
    Analysis analysis;
    scene->depth = 32;
    for (int k = 0; k < 4 * SIDE * SIDE; k += 23) /* which a smaller copy must not spread */
        scene->samples[k] = NAN;
    SearchPlan plan;
    assert_ok(plan_search(&plan, options_or_defaults(NULL), scene, NULL));
    assert_ok(analyse(&analysis, scene, &plan, NULL));
    const double gained = trial_gain(&analysis, right), mistaken = trial_gain(&analysis, wrong);
    REQUIRE(gained > 3 && mistaken < 1.5, "they promise %g and %g dB", gained, mistaken);
    analysis_free(&analysis);
    deblur_kernel_free(wrong);
    deblur_image_free(small);
    free_shot(shot);
}

TEST(a_shift_and_an_exposure_are_found)
{
    const Observation first = shoot(leaves(), kernel_of(DEBLUR_DISK, "2"));
    DeblurImage *scene = leaves(), *moved = leaves();
    for (int k = 0; k < SIDE * SIDE; k++)
        moved->samples[k] =
            0.8F * scene->samples[at(mirror(k % SIDE - 5, SIDE), mirror(k / SIDE + 3, SIDE), SIDE)];
    Observation second = shoot(moved, kernel_of(DEBLUR_MOTION, "7"));
    double correlation;
    RegisteredShot registered = {0};
    assert_ok(register_to_first(&first, &second, &registered, &correlation, NULL));
    registered_shot_free(&registered);
    assert_near(second.shift_x, 5, 0.05);
    assert_near(second.shift_y, -3, 0.05);
    assert_near(second.exposure, 0.8, 0.01);
    deblur_image_free(scene);
    free_shot(first);
    free_shot(second);
}

TEST(repeated_rows_are_one_field)
{
    DeblurImage *scene = leaves();
    const Observation shot = shoot(scene, kernel_of(DEBLUR_DISK, "2"));
    TracedImage traced;
    assert_false(with_traces(scene, &traced)->metadata->quantisation.is_one_field);
    for (int y = 1; y < SIDE; y += 2)
        memcpy(scene->samples + at(0, y, SIDE), scene->samples + at(0, y - 1, SIDE), SIDE * sizeof(float));
    assert_true(with_traces(scene, &traced)->metadata->quantisation.is_one_field);
    assert_false(traced.metadata.quantisation.known);
    free_shot(shot);
}

/* H is the second difference, and P does nothing. */
typedef struct SmallSystem {
    double x[3], r[3], d[3], product[3];
} SmallSystem;

static double dot(const double *a, const double *b)
{
    return a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
}

static double small_precondition(void *context)
{
    const SmallSystem *system = context;
    return dot(system->r, system->r);
}

static void small_turn(void *context, double carry)
{
    SmallSystem *system = context;
    for (int k = 0; k < 3; k++)
        system->d[k] = system->r[k] + carry * system->d[k];
}

static double small_curvature(void *context)
{
    SmallSystem *system = context;
    for (int k = 0; k < 3; k++)
        system->product[k] = 2 * system->d[k] - (k == 1 ? system->d[0] + system->d[2] : system->d[1]);
    return dot(system->d, system->product);
}

static void small_move(void *context, double length)
{
    SmallSystem *system = context;
    for (int k = 0; k < 3; k++) {
        system->x[k] += length * system->d[k];
        system->r[k] -= length * system->product[k];
    }
}

TEST(conjugate_gradients_solve_three_unknowns_in_three_steps)
{
    SmallSystem system = {.r = {3, 1, -3}};
    assert_true(conjugate_gradients(
        &(QuadraticProblem){&system, small_precondition, small_turn, small_curvature, small_move}, 3, 0,
        &(double){0}));
    assert_near(system.x[0], 2, 1e-9);
    assert_near(system.x[1], 1, 1e-9);
    assert_near(system.x[2], -1, 1e-9);
}

enum { WEIGHTS = 12 };

/* Each weight is tied to its neighbours on a ring. */
static void multiply_on_ring(const void *context, const float *x, float *product)
{
    (void)context;
    for (int k = 0; k < WEIGHTS; k++)
        product[k] = 3 * x[k] + x[wrap(k - 1, WEIGHTS)] + x[wrap(k + 1, WEIGHTS)];
}

/* At the minimum, no free weight has a lower slope than one that is in use (Karush, Kuhn and Tucker). */
TEST(the_minimum_on_a_simplex_meets_its_conditions)
{
    Random random = {3};
    for (int trial = 0; trial < 30; trial++) {
        float b[WEIGHTS], x[WEIGHTS] = {1}, product[WEIGHTS];
        bool is_free[WEIGHTS];
        for (int k = 0; k < WEIGHTS; k++) {
            b[k] = (float)random_normal(&random);
            is_free[k] = k == 0 || random_uniform(&random) < 0.7;
        }
        assert_true(
            minimise_on_simplex(&(SimplexProblem){NULL, multiply_on_ring, b, is_free, WEIGHTS}, 200, x));
        multiply_on_ring(NULL, x, product);
        double sum = 0, lowest = INFINITY, mean = 0;
        for (int k = 0; k < WEIGHTS; k++) {
            assert_true(is_free[k] ? x[k] >= 0 : x[k] == 0);
            sum += x[k];
            mean += x[k] * (product[k] - b[k]);
            lowest = is_free[k] ? fmin(lowest, product[k] - b[k]) : lowest;
        }
        assert_near(sum, 1, 1e-5);
        assert_near(mean, lowest, 1e-4);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_noise_is_read_from_the_zeros_of_the_kernel),
        cmocka_unit_test(edges_are_as_wide_as_the_gaussian),
        cmocka_unit_test(the_blur_map_tells_the_kind_and_the_size),
        cmocka_unit_test(the_blur_map_gives_what_pytorch_gave),
        cmocka_unit_test(a_profile_of_sigmas_gives_the_lens_and_a_step_does_not),
        cmocka_unit_test(a_streaked_island_is_a_subject),
        cmocka_unit_test(the_spectrum_gives_a_disk_and_a_motion),
        cmocka_unit_test(a_track_finds_a_kernel_from_a_point),
        cmocka_unit_test(the_estimator_evens_out_a_path_whose_pace_is_wrong),
        cmocka_unit_test(poses_from_some_places_give_the_kernel_at_another),
        cmocka_unit_test(hazy_poses_become_the_path_jointly),
        cmocka_unit_test(streaks_give_the_kernel_though_they_clip),
        cmocka_unit_test(an_empty_scene_has_no_streaks),
        cmocka_unit_test(a_double_image_gives_its_offset_and_its_strength),
        cmocka_unit_test(a_scene_with_no_double_has_no_echo_at_any_offset),
        cmocka_unit_test(print_gives_a_knot_with_its_faint_trail),
        cmocka_unit_test(a_wave_shows_seven_frequencies_and_a_scene_thousands),
        cmocka_unit_test(stars_give_their_profile),
        cmocka_unit_test(a_code_gives_its_disk),
        cmocka_unit_test(a_trial_tells_a_vast_kernel_from_one_that_is_too_long),
        cmocka_unit_test(a_shift_and_an_exposure_are_found),
        cmocka_unit_test(repeated_rows_are_one_field),
        cmocka_unit_test(conjugate_gradients_solve_three_unknowns_in_three_steps),
        cmocka_unit_test(the_minimum_on_a_simplex_meets_its_conditions),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
