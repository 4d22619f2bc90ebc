#include "measure/stamps.h"

#include "core/numeric.h"
#include "measure/patches.h"

enum {
    LARGEST_CLUSTER = 4,
    SHORTEST_DEAD_LINE = 32,
    SHORTEST_TEXT = 3,
    SHORTEST_WHITE_TEXT = 5,
    SMALLEST_EMBLEM = 40,
    MOST_PATCHES = 4000
};

enum { LONGEST_LINE = 20 }; /* in letter heights */

static bool is_defect(const Patch *patch)
{
    const int length = max_int(patch->box.width, patch->box.height);
    return patch->hard && !patch->could_be_lamp &&
           (patch->area <= LARGEST_CLUSTER ||
            (length >= SHORTEST_DEAD_LINE && patch->area == (size_t)length));
}

/* Letters stand in a row of their own colour and height. So may street lamps, but each of those holds the
 * kernel. */
static bool is_letter(const Patch *patch, const Patch *all, size_t count, float tolerance)
{
    const int height = max_int(patch->box.height, 6);
    const DeblurRegion line = region_grow(patch->box, LONGEST_LINE * height, 0);
    int fellows = 0, surely_drawn = 0;
    for (const Patch *other = all; other < all + count; other++) {
        const DeblurRegion common = region_intersect(line, other->box);
        const bool is_fellow = other->area > LARGEST_CLUSTER && common.width &&
                               2 * common.height >= max_int(patch->box.height, other->box.height) &&
                               other->channel == patch->channel &&
                               fabsf(other->level - patch->level) < tolerance;
        fellows += is_fellow;
        surely_drawn += is_fellow && !other->could_be_lamp;
    }
    return patch->area > LARGEST_CLUSTER && fellows >= SHORTEST_TEXT &&
           surely_drawn >= (patch->could_be_clipped ? SHORTEST_WHITE_TEXT : SHORTEST_TEXT - 1);
}

/* Where cameras and editors put their stamps. Elsewhere, a row of soft patches is more often one of streaks.
 */
static bool is_in_margin(const Survey *survey, const Patch *patch)
{
    const int height = survey->image->height, margin = min_int(height / 6 + 24, height / 4);
    return patch->box.y + patch->box.height < margin || patch->box.y > height - margin;
}

static void flag_around(const Survey *survey, ptrdiff_t place, int fringe, uint8_t flag)
{
    const int pitch = survey->image->width;
    const DeblurRegion pixel = {(int)(place % pitch), (int)(place / pitch), 1, 1};
    const DeblurRegion around = region_intersect(region_grow(pixel, fringe, fringe), survey->blurred);
    for (int y = around.y; y < around.y + around.height; y++)
        for (uint8_t *flags = survey->flags + at(around.x, y, pitch);
             flags < survey->flags + at(around.x + around.width, y, pitch); flags++)
            *flags = flag == PIXEL_OVERLAY ? (*flags & PIXEL_OUTSIDE) | flag : *flags | flag;
}

/* `fringe` more pixels around it get the flag too. */
static void flag_patch(const Survey *survey, const Patch *patch, const ptrdiff_t *pixels, int fringe,
                       uint8_t flag)
{
    for (size_t k = 0; k < patch->area; k++)
        flag_around(survey, pixels[patch->first + k], fringe, flag);
}

/* What has a letter's colour on its line belongs to the stamp: dots, and letters that stand out less. */
static void flag_line(const Survey *survey, const Patch *letter, const ptrdiff_t *pixels, int fringe,
                      float tolerance)
{
    const DeblurImage *image = survey->image;
    const int height = letter->box.height;
    const DeblurRegion line =
        region_intersect(region_grow(letter->box, LONGEST_LINE * height, 1 + height / 4), survey->blurred);
    float colour[3] = {0};
    for (int c = 0; c < image->channels; c++)
        for (size_t k = 0; k < letter->area; k++)
            colour[c] += image_plane(image, c)[pixels[letter->first + k]] / (float)letter->area;
    for (int y = line.y; y < line.y + line.height; y++)
        for (ptrdiff_t place = at(line.x, y, image->width); place < at(line.x + line.width, y, image->width);
             place++) {
            bool matches = true;
            for (int c = 0; c < image->channels; c++)
                matches = matches && fabsf(image_plane(image, c)[place] - colour[c]) <= tolerance;
            if (matches)
                flag_around(survey, place, fringe, PIXEL_OVERLAY);
        }
}

static bool flag_patches(const Survey *survey, const Patches *found)
{
    const Patch *all = (const Patch *)found->patches.bytes;
    const ptrdiff_t *pixels = (const ptrdiff_t *)found->pixels.bytes;
    const size_t count = found->patches.size / sizeof *all;
    /* With so many, the picture itself is sharper than the blur allows. */
    if (!count || count > MOST_PATCHES ||
        found->pixels.size / sizeof *pixels > image_samples(survey->image) / 16)
        return false;
    const float tolerance = 0.2F * (survey->high - survey->low);
    const int ripple = survey->image->metadata->quantisation.known;
    for (size_t k = 0; k < count; k++)
        if (is_defect(&all[k]))
            flag_patch(survey, &all[k], pixels, ripple, PIXEL_MISSING);
    for (const Patch *patch = all; patch < all + count; patch++) {
        const bool is_emblem =
            patch->hard && !patch->could_be_lamp && patch->area >= SMALLEST_EMBLEM && !is_defect(patch);
        if (!is_emblem &&
            !((patch->hard || is_in_margin(survey, patch)) && is_letter(patch, all, count, tolerance)))
            continue;
        const bool exact = patch->hard && !ripple;
        const int fringe = exact ? 0 : 1 + ripple;
        flag_patch(survey, patch, pixels, fringe, PIXEL_OVERLAY);

        flag_line(survey, patch, pixels, fringe, exact ? 2 * survey->sigma : tolerance);
    }
    return true;
}

DeblurStatus flag_stamps(const Survey *survey, const DeblurKernel *kernel, bool *found, DeblurError *error)
{
    Patches patches = {0};
    const DeblurStatus status = find_patches(&patches, survey, kernel, error);
    *found = !status && flag_patches(survey, &patches);
    buffer_free(&patches.patches);
    buffer_free(&patches.pixels);
    return status;
}
