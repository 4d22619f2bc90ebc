#include "measure/surround.h"

#include <stdlib.h>

#include "core/memory.h"
#include "core/numeric.h"
#include "core/statistics.h"
#include "measure/selection.h"

enum { NESTED_FRAMES = 3, LOOK_AHEAD = 5, JPEG_BLOCK = 8 };

/* What a pixel has been found to be. Those from FLAT on are part of the candidate: FLAT + n lies n pixels
 * into the ripple that compression leaves along an edge. */
enum { UNSEEN, REJECTED, SCENE, FLAT };

static const int steps[4][2] = {{1, 0}, {-1, 0}, {0, 1}, {0, -1}};

typedef struct Search {
    Survey *survey;
    const DeblurImage *image;
    uint8_t *marks;
    Buffer candidate; /* its pixels' places, as uint32_t */
} Search;

static size_t count_places(const Buffer *places)
{
    return places->size / sizeof(uint32_t);
}

static ptrdiff_t place_at(const Buffer *places, size_t index)
{
    return ((const uint32_t *)places->bytes)[index];
}

static void add_place(const Search *search, Buffer *places, ptrdiff_t place, int mark)
{
    search->marks[place] = (uint8_t)mark;
    buffer_append(places, &(uint32_t){(uint32_t)place}, sizeof(uint32_t));
}

/* -1 beyond the picture, and in a surround that was found before. */
static ptrdiff_t step_from(const Search *search, ptrdiff_t place, int direction, int distance)
{
    const int width = search->image->width;
    const int x = (int)((uint32_t)place % (uint32_t)width) + distance * steps[direction][0];
    const int y = (int)((uint32_t)place / (uint32_t)width) + distance * steps[direction][1];
    const bool is_open = region_holds(image_region(search->image), x, y) &&
                         !(search->survey->flags[at(x, y, width)] & PIXEL_OVERLAY);
    return is_open ? at(x, y, width) : -1;
}

/* The level at a corner, and its noise. A band may be one pixel wide, so this looks along one side. */
static float corner_level(const Search *search, ptrdiff_t corner, int direction, float *noise)
{
    enum { PROBES = 15 };
    float levels[PROBES];
    for (int k = 0; k < PROBES; k++) {
        const ptrdiff_t place = step_from(search, corner, direction, k);
        const float level = image_luma(search->image, place < 0 ? corner : place);
        levels[k] = isfinite(level) ? level : 0;
    }
    const float level = median(levels, PROBES);
    float energy = 0;
    for (int k = 0; k < PROBES; k++)
        energy += (float)square(levels[k] - level);
    *noise = fminf(sqrtf(energy / PROBES), search->survey->sigma);
    return level;
}

static void flood_flat(Search *search, ptrdiff_t corner, float level, float noise)
{
    const float span = search->survey->high - search->survey->low;
    const bool is_compressed = search->image->metadata->quantisation.known;
    const float tolerance = (is_compressed ? 0.012F * span : 0) + 4 * noise;
    const float ripple = is_compressed ? 0.05F * span + 4 * noise : tolerance;
    buffer_truncate(&search->candidate, 0);
    if (fabsf(image_luma(search->image, corner) - level) <= ripple)
        add_place(search, &search->candidate, corner, FLAT);
    for (size_t k = 0; k < count_places(&search->candidate); k++)
        for (int direction = 0; direction < 4; direction++) {
            const ptrdiff_t place = place_at(&search->candidate, k),
                            next = step_from(search, place, direction, 1);
            if (next < 0 || search->marks[next] != UNSEEN)
                continue;
            const float distance = fabsf(image_luma(search->image, next) - level);
            if (distance <= tolerance)
                add_place(search, &search->candidate, next, FLAT);
            else if (distance <= ripple && search->marks[place] < FLAT + JPEG_BLOCK)
                add_place(search, &search->candidate, next, search->marks[place] + 1);
        }
}

/* Of the candidate, in pixels along its length. */
typedef struct Outline {
    size_t length;
    size_t contrasted; /* with the scene behind it */
    size_t steep;      /* of those: the scene is reached in two pixels. A blurred edge would go on rising */
    size_t mixed;      /* of those: the first of the two lies between, as after resampling */
} Outline;

static void add_crossing(const Search *search, ptrdiff_t place, int direction, Outline *outline)
{
    const Survey *survey = search->survey;
    float rise[LOOK_AHEAD], largest = 0, drift = 0;
    for (int k = 0; k < LOOK_AHEAD; k++) {
        const ptrdiff_t inside = step_from(search, place, direction, k + 1);
        if (inside < 0 || search->marks[inside] >= FLAT)
            return;
        rise[k] = image_luma(search->image, inside) - image_luma(search->image, place);
        largest = fmaxf(largest, fabsf(rise[k]));
        drift = k > 1 ? fmaxf(drift, fabsf(rise[k] - rise[1])) : 0;
    }
    const bool is_contrasted = largest > 0.04F * (survey->high - survey->low) + 6 * survey->sigma;
    const bool is_steep = is_contrasted && drift < 0.35F * fabsf(rise[1]);
    outline->length++;
    outline->contrasted += is_contrasted;
    outline->steep += is_steep;
    outline->mixed += is_steep && fabsf(rise[0] - rise[1]) > 0.15F * fabsf(rise[1]);
}

/* The part that is crossed in these directions of `steps`. */
static Outline measure_part(const Search *search, int first, int count)
{
    Outline outline = {0};
    for (size_t k = 0; k < count_places(&search->candidate); k++)
        for (int direction = first; direction < first + count; direction++)
            add_crossing(search, place_at(&search->candidate, k), direction, &outline);
    return outline;
}

static Outline measure_outline(const Search *search)
{
    return measure_part(search, 0, LENGTH(steps));
}

/* Adds the small islands to the candidate: captions, scales and specks. Returns how many pixels the rest
 * have. */
static size_t absorb_islands(Search *search)
{
    const size_t pixels = image_pixels(search->image), least_scene = pixels / 50;
    size_t scene = 0;
    Buffer island = {0};
    for (size_t seed = 0; seed < pixels && !island.failed; seed++) {
        if (search->marks[seed] >= SCENE || (search->survey->flags[seed] & PIXEL_OVERLAY))
            continue;
        buffer_truncate(&island, 0);
        add_place(search, &island, (ptrdiff_t)seed, SCENE);
        for (size_t k = 0; k < count_places(&island); k++)
            for (int direction = 0; direction < 4; direction++) {
                const ptrdiff_t next = step_from(search, place_at(&island, k), direction, 1);
                if (next >= 0 && search->marks[next] < SCENE)
                    add_place(search, &island, next, SCENE);
            }
        const bool is_scene = count_places(&island) >= least_scene;
        scene += is_scene ? count_places(&island) : 0;
        for (size_t k = 0; !is_scene && k < count_places(&island); k++)
            add_place(search, &search->candidate, place_at(&island, k), FLAT);
    }
    for (size_t k = 0; k < pixels; k++)
        search->marks[k] = search->marks[k] == SCENE ? UNSEEN : search->marks[k];
    search->candidate.failed |= island.failed;
    buffer_free(&island);
    return scene;
}

static bool ends_in_step(const Search *search, Outline outline)
{
    const size_t side = (size_t)min_int(search->image->width, search->image->height);
    return (double)outline.steep > 0.45 * (double)outline.contrasted && 4 * outline.steep >= side;
}

/* A motion leaves the edges along it steep. A surround's outline is so whichever way it runs. */
static bool is_steep_both_ways(const Search *search, Outline whole)
{
    for (int axis = 0; axis < 2; axis++) {
        const Outline part = measure_part(search, 2 * axis, 2);
        if (8 * part.contrasted > whole.contrasted && 4 * part.steep < part.contrasted)
            return false;
    }
    return true;
}

/* Of the candidate's pixels in one row or column, those that have some of the scene on both sides. */
static size_t count_enclosed(const Search *search, ptrdiff_t first, ptrdiff_t step, int length)
{
    size_t enclosed = 0, since_scene = 0;
    bool has_met_scene = false;
    for (ptrdiff_t place = first; place < first + length * step; place += step) {
        if (search->marks[place] >= FLAT) {
            since_scene += has_met_scene;
        } else if (!(search->survey->flags[place] & PIXEL_OVERLAY)) {
            enclosed += since_scene;
            since_scene = 0;
            has_met_scene = true;
        }
    }
    return enclosed;
}

/* Clipping makes the outline of a blurred sky steep too. But a sky reaches in between things, and a surround
 * stays outside them. */
static bool stays_outside(const Search *search)
{
    const int width = search->image->width, height = search->image->height;
    size_t enclosed = 0;
    for (int y = 0; y < height; y++)
        enclosed += count_enclosed(search, at(0, y, width), 1, width);
    for (int x = 0; x < width; x++)
        enclosed += count_enclosed(search, x, width, height);
    return 3 * enclosed < count_places(&search->candidate);
}

/* The paper around print has a longer outline, or leaves no scene. */
static bool is_surround(Search *search, Outline *outline)
{
    const DeblurImage *image = search->image;
    const size_t perimeter = 2 * ((size_t)image->width + (size_t)image->height);
    if (8 * measure_outline(search).steep < (size_t)min_int(image->width, image->height))
        return false;
    const size_t scene = absorb_islands(search);
    *outline = measure_outline(search);
    return scene >= image_pixels(image) / 10 && ends_in_step(search, *outline) &&
           is_steep_both_ways(search, *outline) && (double)outline->length < 1.6 * (double)perimeter &&
           stays_outside(search);
}

static void flag_candidate(const Search *search, int fringe)
{
    const DeblurImage *image = search->image;
    for (size_t k = 0; k < count_places(&search->candidate); k++) {
        const ptrdiff_t place = place_at(&search->candidate, k);
        const DeblurRegion pixel = {(int)(place % image->width), (int)(place / image->width), 1, 1};
        const DeblurRegion around = region_intersect(region_grow(pixel, fringe, fringe), image_region(image));
        for (int y = around.y; y < around.y + around.height; y++)
            for (int x = around.x; x < around.x + around.width; x++)
                search->survey->flags[at(x, y, image->width)] |= PIXEL_OVERLAY;
    }
}

/* `directions` lead along the corner's two sides. */
static bool try_corner(Search *search, int x, int y, const int directions[2])
{
    const ptrdiff_t corner = at(x, y, search->image->width);
    if (search->marks[corner] != UNSEEN || (search->survey->flags[corner] & PIXEL_OVERLAY))
        return false;
    float noise[2], levels[2];
    for (int k = 0; k < 2; k++)
        levels[k] = corner_level(search, corner, directions[k], &noise[k]);
    const float own = image_luma(search->image, corner);
    const int flatter = fabsf(levels[1] - own) + noise[1] < fabsf(levels[0] - own) + noise[0];
    flood_flat(search, corner, levels[flatter], noise[flatter]);
    Outline outline;
    const bool found = is_surround(search, &outline);
    if (found)
        flag_candidate(search, 4 * outline.mixed > outline.steep);
    for (size_t k = 0; k < count_places(&search->candidate); k++)
        search->marks[place_at(&search->candidate, k)] = REJECTED;
    return found;
}

static DeblurRegion bounds_of_scene(const Survey *survey)
{
    const DeblurImage *image = survey->image;
    DeblurRegion bounds = {0};
    for (int y = 0; y < image->height; y++) {
        const uint8_t *flags = survey->flags + at(0, y, image->width);
        int left = 0, right = image->width;
        while (left < right && (flags[left] & PIXEL_OVERLAY))
            left++;
        while (left < right && (flags[right - 1] & PIXEL_OVERLAY))
            right--;
        if (left < right)
            bounds = region_unite(bounds, (DeblurRegion){left, y, right - left, 1});
    }
    return bounds;
}

static bool peel(Search *search, DeblurRegion bounds)
{
    bool found = false;
    for (int right = 0; right < 2; right++)
        for (int below = 0; below < 2; below++)
            found |= try_corner(search, bounds.x + right * (bounds.width - 1),
                                bounds.y + below * (bounds.height - 1), (const int[]){right, 2 + below});
    return found;
}

/* A corner that no other matches is a piece of background that something has cut off. */
static bool takes_two_like_corners(const Survey *survey)
{
    const int width = survey->image->width, height = survey->image->height;
    const float tolerance = 0.02F * (survey->high - survey->low) + 4 * survey->sigma;
    float levels[4];
    int count = 0;
    for (int k = 0; k < 4; k++) {
        const ptrdiff_t corner = at(k % 2 * (width - 1), k / 2 * (height - 1), width);
        if (!(survey->flags[corner] & PIXEL_OVERLAY))
            continue;
        levels[count] = image_luma(survey->image, corner);
        for (int other = 0; other < count; other++)
            if (fabsf(levels[other] - levels[count]) <= tolerance)
                return true;
        count++;
    }
    return false;
}

DeblurStatus flag_surround(Survey *survey, bool *found, DeblurError *error)
{
    Search search = {survey, survey->image, allocate(image_pixels(survey->image), 1)};
    if (!search.marks)
        return FAIL_MEMORY(error);
    DeblurRegion bounds = image_region(survey->image), inner;
    *found = false;
    for (int k = 0; k < NESTED_FRAMES && bounds.width && peel(&search, bounds); k++) {
        bounds = bounds_of_scene(survey);
        *found = true;
    }
    const bool failed = search.candidate.failed;
    buffer_free(&search.candidate);
    free(search.marks);
    if (failed || !*found)
        return failed ? FAIL_MEMORY(error) : DEBLUR_OK;
    TRY(find_inner_region(survey, &inner, error));
    /* Without an inner region, the user has chosen a part of the surround itself. */
    *found = inner.width > 0 && takes_two_like_corners(survey);
    if (*found) {
        survey->inner = inner;
        survey->blurred = region_intersect(survey->blurred, bounds);
    }
    for (size_t k = 0; !*found && k < image_pixels(survey->image); k++)
        survey->flags[k] &= (uint8_t)~PIXEL_OVERLAY;
    return DEBLUR_OK;
}
