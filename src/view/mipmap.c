#include "view/mipmap.h"

#include "core/numeric.h"
#include "image/resample.h"

enum { SMALLEST_SIDE = 256 };

DeblurStatus mipmap_build(Mipmap *mipmap, DeblurImage *image, DeblurError *error)
{
    *mipmap = (Mipmap){{image}, 1};
    while (mipmap->count < MIPMAP_LEVELS && max_int(image->width, image->height) > SMALLEST_SIDE) {
        DeblurImage **smaller = &mipmap->levels[mipmap->count++];
        TRY(image_shrink(image, 2, smaller, error));
        (*smaller)->depth = image->depth;
        image = *smaller;
    }
    return DEBLUR_OK;
}

void mipmap_free(Mipmap *mipmap)
{
    for (int level = 1; level < mipmap->count; level++)
        deblur_image_free(mipmap->levels[level]);
    *mipmap = (Mipmap){0};
}

DeblurRegion region_at_level(DeblurRegion region, int level)
{
    const int left = region.x >> level, top = region.y >> level;
    return (DeblurRegion){left, top, divide_up(region.x + region.width, 1 << level) - left,
                          divide_up(region.y + region.height, 1 << level) - top};
}

Cutout mipmap_cutout(const Mipmap *mipmap, DeblurRegion visible, int level, double pixels)
{
    visible = region_intersect(visible, image_region(mipmap->levels[0]));
    for (level = clamp_int(level, 0, mipmap->count - 1);; level++) {
        const DeblurRegion region =
            region_intersect(region_at_level(visible, level), image_region(mipmap->levels[level]));
        if ((double)region.width * region.height <= pixels || level == mipmap->count - 1)
            return (Cutout){region, level};
    }
}

void append_cutout(Buffer *out, Cutout cutout, const DeblurImage *image, DeblurRegion region,
                   DisplayRange range)
{
    const int32_t header[] = {cutout.region.x, cutout.region.y, region.width, region.height, cutout.level};
    const float scale = 1 / (range.white - range.black);
    buffer_append(out, header, sizeof header);
    unsigned char *bytes = buffer_extend(out, 4 * (size_t)region.width * (size_t)region.height);
    for (int y = 0; bytes && y < region.height; y++)
        for (int c = 0; c < 4; c++) {
            const float *row =
                image_plane(image, c % image->channels) + at(region.x, region.y + y, image->width);
            for (int x = 0; x < region.width; x++)
                bytes[4 * at(x, y, region.width) + c] =
                    c == 3 ? 255 : (unsigned char)lrintf(255 * clamp_unit(scale * (row[x] - range.black)));
        }
}
