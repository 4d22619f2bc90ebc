/* The picture type, and what a file said about it. */
#ifndef DEBLUR_IMAGE_IMAGE_H
#define DEBLUR_IMAGE_IMAGE_H

#include "core/buffer.h"

typedef enum FormatId {
    FORMAT_PNG,
    FORMAT_JPEG,
    FORMAT_TIFF,
    FORMAT_WEBP,
    FORMAT_HEIC,
    FORMAT_AVIF,
    FORMAT_FITS,
    FORMAT_RAW
} FormatId;

/* PNG's ways to describe colour without a profile. */
typedef struct PngColour {
    bool has_gamma, has_chromaticities, has_srgb, has_code_points;
    int32_t gamma, chromaticities[8];
    int srgb_intent;
    unsigned char code_points[4];
} PngColour;

/* How coarsely a picture has been stored. */
typedef struct Quantisation {
    bool known;        /* the steps of a lossy file's luma */
    bool is_one_field; /* of a video frame: every other row is made from those beside it */
    float steps[64];   /* by vertical and horizontal frequency, in units of the first opponent channel */
} Quantisation;

/* Signed or 32-bit integers, which are held as floats: a sample of 1 is the largest count. */
typedef struct Counts {
    int bits; /* 0: the file had none such */
    bool is_signed;
} Counts;

static inline double counts_largest(Counts counts)
{
    return (double)((UINT64_C(1) << (counts.bits - counts.is_signed)) - 1);
}

/* Where a float cannot hold a file's values, value = offset + 10^exponent * what the sample counts. */
typedef struct ValueScale {
    double offset;
    int exponent;
} ValueScale;

/* In scientific data a sample that was never measured is NaN, and stays so in the result. */
typedef struct Voids {
    bool are_kept;
    bool has_mark; /* the file has this value in their place */
    double mark;
} Voids;

typedef struct FitsHeader {
    Buffer cards;
    Buffer distortion; /* a FITS file of the tables that the cards' world coordinates name */
    int bitpix;
    bool in_counts;    /* the samples are floats whose white is not 1 */
    bool is_bottom_up; /* the first row is to be shown last */
} FitsHeader;

/* How the TIFF file of a microscope or a map describes its samples. */
typedef struct TiffLayout {
    Buffer description;   /* of ImageJ, OME or tifffile */
    Buffer imagej_fields; /* colour tables, ranges and labels, as format/tiff_fields.h keeps them */
    Buffer map_fields;    /* GeoTIFF's, likewise */
    Buffer display_table; /* 3 x 256 of uint16_t */
    bool is_big_endian, is_planar;
    int width, height, samples; /* of a page, as described */
} TiffLayout;

/* From samples to light, as a profile has it. */
typedef struct ProfileCurve {
    bool is_known;
    float gamma;  /* a power, or 0 for that of sRGB. With a table it is the power that agrees at one half */
    Buffer table; /* CURVE_STEPS + 1 floats that rise; empty unless it is neither */
} ProfileCurve;

typedef struct DeblurMetadata {
    FormatId format;
    Buffer icc;
    ProfileCurve curve;
    Buffer xmp, iptc;                  /* a packet, and the datasets of IPTC's older form */
    Buffer exif;                       /* from its TIFF header on */
    double resolution_x, resolution_y; /* 0: unknown */
    bool resolution_in_inches;         /* otherwise only their ratio counts */
    PngColour png;
    Quantisation quantisation;
    Counts counts;
    bool is_double; /* the file had floats of 64 bits */
    ValueScale scale;
    Voids voids;
    FitsHeader fits;
    TiffLayout tiff;
    int full_width, full_height; /* of the file's picture; 0 if there was none */
    bool was_turned;
    int origin_x, origin_y; /* where a crop lies in the file's picture */
    Buffer losses;          /* what the reader dropped, as a note on each line */
    const char *doubt;      /* a constant text: why the reader may have misread the file; or NULL */
    bool is_test_shot;      /* the library blurred it on purpose */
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

/* One channel as a grey picture, which borrows everything. */
static inline DeblurImage image_channel(const DeblurImage *image, int channel)
{
    return (DeblurImage){image->width, image->height,  1, image->depth, image_plane(image, channel),
                         image->alpha, image->metadata};
}

/* Describes the picture of which these are some rows. It has no samples, and borrows the rest. */
static inline DeblurImage image_outline(const DeblurImage *rows, int height)
{
    return (DeblurImage){rows->width, height, rows->channels, rows->depth, NULL, rows->alpha, rows->metadata};
}

static inline DeblurRegion image_region(const DeblurImage *image)
{
    return (DeblurRegion){0, 0, image->width, image->height};
}

/* Its blur is known to have acted on linear light. */
static inline bool is_raw(const DeblurImage *image)
{
    return image->metadata->format == FORMAT_RAW;
}

static inline bool image_is_cropped(const DeblurImage *image)
{
    return image->width < image->metadata->full_width || image->height < image->metadata->full_height;
}

/* Floats that stand for a file's counts, which keep their value in a file of 16 bits. */
static inline bool image_holds_counts(const DeblurImage *image)
{
    return image->metadata->counts.bits || image->metadata->fits.in_counts;
}

/* What the file counts at the sample value 1. */
static inline float image_full_scale(const DeblurImage *image)
{
    return image->depth == 8              ? 255
           : image->depth == 16           ? 65535
           : image->metadata->counts.bits ? (float)counts_largest(image->metadata->counts)
                                          : 1;
}

static inline bool image_is_rescaled(const DeblurImage *image)
{
    return image->metadata->scale.offset != 0 || image->metadata->scale.exponent != 0;
}

/* With the weights of ITU-R BT.601, whose luma JPEG keeps at full size. */
static inline float image_luma(const DeblurImage *image, ptrdiff_t place)
{
    if (image->channels == 1)
        return image->samples[place];
    return 0.299F * image->samples[place] + 0.587F * image_plane(image, 1)[place] +
           0.114F * image_plane(image, 2)[place];
}

/* Where it lies in a picture that is `factor` times smaller. It keeps a pixel at least. */
static inline DeblurRegion region_shrink(DeblurRegion region, double factor)
{
    return (DeblurRegion){(int)(region.x / factor), (int)(region.y / factor),
                          region.width > factor ? (int)(region.width / factor) : 1,
                          region.height > factor ? (int)(region.height / factor) : 1};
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

bool image_is_within_limits(uint32_t width, uint32_t height);
/* Refuses sizes past the limits, and pictures that leave no memory for a result of their size. */
DeblurStatus image_check_header(uint32_t width, uint32_t height, int planes, double pixel_limit,
                                DeblurError *error);
/* Only a shot to restore may have missing samples. */
DeblurStatus image_check_finite(const DeblurImage *image, DeblurError *error);
DeblurStatus image_check_same_shape(const DeblurImage *a, const DeblurImage *b, DeblurError *error);
/* Sets *region to `part`, or to the whole picture when that has no width. `name` is for the message. */
DeblurStatus image_check_part(const DeblurImage *image, const char *name, DeblurRegion part,
                              DeblurRegion *region, DeblurError *error);

/* Adds a note on what was dropped, unless it is there. The notes are shown when the picture is saved. */
void add_loss(Buffer *losses, const char *note);
/* Only what gives the samples their values and colours. That includes a FITS header. It borrows from
 * `metadata`. */
DeblurMetadata metadata_stripped(const DeblurMetadata *metadata);
/* Whether memory ran out while it was filled. */
bool metadata_failed(DeblurMetadata *metadata);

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
