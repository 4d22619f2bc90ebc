#include "restore/layout.h"
#include "support.h"

static bool contains(DeblurRegion outer, DeblurRegion inner)
{
    const DeblurRegion common = region_intersect(outer, inner);
    return common.width == inner.width && common.height == inner.height;
}

TEST(tiles_cover_the_region_once_and_keep_their_margins)
{
    Random random = {1};
    for (int trial = 0; trial < 3000; trial++) {
        const int most = trial % 3 ? 3000 : 60;
        const DeblurImage image = {.width = random_int(&random, 1, most),
                                   .height = random_int(&random, 1, most)};
        static double weights[1025 * 40];
        const DeblurKernel kernel = {random_int(&random, 1, trial % 10 ? 40 : 1025),
                                     random_int(&random, 1, 40), weights};
        for (int k = 0; k < kernel.width * kernel.height; k++) /* a straight motion, or a box */
            weights[k] =
                trial % 4 ? 1.0 / kernel.width / kernel.height : (k < kernel.width) / (double)kernel.width;
        const Scene scene = {{{.image = &image, .kernel = &kernel}}, 1, .periodic = trial % 11 == 0};
        DeblurRegion region = image_region(&image);
        if (trial % 2) {
            region.x = random_int(&random, 0, image.width - 1);
            region.width = random_int(&random, 1, image.width - region.x);
        }
        const Tiling tiling = {.is_whole = trial % 49 == 0,
                               .side = trial % 7 ? 0 : random_int(&random, 1, 700)};
        const Layout layout = layout_plan(&scene, region, tiling);
        double area = 0;
        TilePlace last = {0};
        for (int k = 0; k < layout_count(&layout); k++) {
            const TilePlace place = layout_place(&layout, k);
            const DeblurRegion needed =
                region_intersect(region_grow(place.core, kernel.width, kernel.height), image_region(&image));
            assert_true(place.core.width > 0);
            assert_true(place.core.height > 0);
            assert_true(contains(region, place.core));
            assert_true(contains(place.window, needed));
            assert_true(contains(image_region(&image), place.window));
            assert_true(scene.periodic || (place.width >= place.window.width + kernel.width &&
                                           place.height >= place.window.height + kernel.height));
            if (k % layout.across.count)
                assert_int_equal(place.core.x, last.core.x + last.core.width);
            else if (k)
                assert_int_equal(place.core.y, last.core.y + last.core.height);
            area += (double)place.core.width * place.core.height;
            last = place;
        }
        assert_near(area, (double)region.width * region.height, 0);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {cmocka_unit_test(tiles_cover_the_region_once_and_keep_their_margins)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
