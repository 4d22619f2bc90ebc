/* The picture type, and what a file said about it. */
#ifndef DEBLUR_IMAGE_IMAGE_H
#define DEBLUR_IMAGE_IMAGE_H

#include "core/buffer.h"

typedef enum FormatId { FORMAT_PNG, FORMAT_JPEG, FORMAT_TIFF } FormatId;

/* PNG's ways to describe colour without a profile. */
typedef struct PngColour {
    bool has_gamma, has_chromaticities, has_srgb, has_code_points;
    int32_t gamma, chromaticities[8];
    int srgb_intent;
    unsigned char code_points[4];
} PngColour;

/* How coarsely a JPEG file stored its luma. */
typedef struct Quantisation {
    bool known;
    float steps[64]; /* by vertical and horizontal frequency, in units of the first opponent channel */
} Quantisation;

typedef struct DeblurMetadata {
    FormatId format;
    Buffer icc;
    Buffer exif;                       /* from its TIFF header on */
    double resolution_x, resolution_y; /* 0: unknown */
    bool resolution_in_inches;         /* otherwise only their ratio counts */
    PngColour png;
    Quantisation quantisation;
    bool had_annotations; /* XMP, IPTC or comments, which are not kept */
    bool had_ink_profile; /* a CMYK profile, which does not describe the RGB samples */
} DeblurMetadata;

static inline size_t image_pixels(const DeblurImage *image)
{
    return (size_t)image->width * (size_t)image->height;
}

static inline size_t image_samples(const DeblurImage *image)
{
    return image_pixels(image) * (size_t)image->channels;
}

static inline float *image_plane(const DeblurImage *image, int channel)
{
    return image->samples + image_pixels(image) * (size_t)channel;
}

static inline DeblurRegion image_region(const DeblurImage *image)
{
    return (DeblurRegion){0, 0, image->width, image->height};
}

/* What the file counts at the sample value 1. */
static inline float image_full_scale(const DeblurImage *image)
{
    return image->depth == 8 ? 255 : image->depth == 16 ? 65535 : 1;
}

/* With the weights of ITU-R BT.601, whose luma JPEG keeps at full size. */
static inline float image_luma(const DeblurImage *image, ptrdiff_t place)
{
    if (image->channels == 1)
        return image->samples[place];
    return 0.299F * image->samples[place] + 0.587F * image_plane(image, 1)[place] +
           0.114F * image_plane(image, 2)[place];
}

static inline bool region_holds(DeblurRegion region, int x, int y)
{
    return x >= region.x && x < region.x + region.width && y >= region.y && y < region.y + region.height;
}

/* The smallest region that holds both. An `a` of no width holds nothing. */
DeblurRegion region_unite(DeblurRegion a, DeblurRegion b);
/* The overlap, which may have no area. */
DeblurRegion region_intersect(DeblurRegion a, DeblurRegion b);
DeblurRegion region_grow(DeblurRegion region, int margin_x, int margin_y);

/* Refuses sizes past the limits, and pictures that leave no memory for a result of their size. */
DeblurStatus image_check_header(uint32_t width, uint32_t height, int planes, double pixel_limit,
                                DeblurError *error);
/* Only a shot to restore may have missing samples. */
DeblurStatus image_check_finite(const DeblurImage *image, DeblurError *error);
DeblurStatus image_check_same_shape(const DeblurImage *a, const DeblurImage *b, DeblurError *error);
/* Sets *region to `part`, or to the whole picture when that has no width. `name` is for the message. */
DeblurStatus image_check_part(const DeblurImage *image, const char *name, DeblurRegion part,
                              DeblurRegion *region, DeblurError *error);

DeblurStatus image_add_alpha(DeblurImage *image, DeblurError *error);

/* A black picture with the depth, the metadata and the alpha of a region of `source`. */
DeblurStatus image_new_like(const DeblurImage *source, DeblurRegion region, DeblurImage **image,
                            DeblurError *error);
/* The same with the samples. */
DeblurStatus image_crop(const DeblurImage *source, DeblurRegion region, DeblurImage **image,
                        DeblurError *error);

/* Turns and mirrors the picture upright, given its EXIF orientation from 1 to 8. */
DeblurStatus image_orient(DeblurImage *image, int orientation, DeblurError *error);

/* Clips and rounds the samples as a file of 8 or 16 bits would; 32 changes nothing. */
void image_quantise(DeblurImage *image, int depth);

#endif
