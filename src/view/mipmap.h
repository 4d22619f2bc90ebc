/* A picture at sizes a factor of 2 apart, and parts of it for the screen. */
#ifndef DEBLUR_VIEW_MIPMAP_H
#define DEBLUR_VIEW_MIPMAP_H

#include "image/image.h"
#include "report/preview.h"

enum { MIPMAP_LEVELS = 16 };

/* Level 0 is borrowed. */
typedef struct Mipmap {
    DeblurImage *levels[MIPMAP_LEVELS];
    int count;
} Mipmap;

/* Free `mipmap` after a failure too. */
DeblurStatus mipmap_build(Mipmap *mipmap, DeblurImage *image, DeblurError *error);
void mipmap_free(Mipmap *mipmap);

/* A part of one level, in that level's pixels. */
typedef struct Cutout {
    DeblurRegion region;
    int level;
} Cutout;

/* The region of a level that covers one of level 0. */
DeblurRegion region_at_level(DeblurRegion region, int level);

/* What covers `visible`, at the finest level from `level` on where that has at most `pixels`. It may be
 * empty. */
Cutout mipmap_cutout(const Mipmap *mipmap, DeblurRegion visible, int level, double pixels);

/* For the page: the cutout's x, y, width, height and level as 32-bit integers, then RGBA bytes, which are
 * read from `region` of `image`. */
void append_cutout(Buffer *out, Cutout cutout, const DeblurImage *image, DeblurRegion region,
                   DisplayRange range);

#endif
