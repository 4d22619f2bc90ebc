/* Choosing a file format, and telling what it cannot hold. */
#ifndef DEBLUR_FORMAT_FORMAT_H
#define DEBLUR_FORMAT_FORMAT_H

#include "format/codecs.h"
#include "format/profile.h"

typedef struct Format {
    const char *name;
    const char *endings[24];
    Decoder *decode; /* NULL in a build without its library */
    Encoder *encode; /* NULL then too, or if it is only read */
    int max_depth, max_side;
    size_t max_exif; /* 0: it holds neither EXIF nor a profile */
    size_t max_xmp, max_iptc;
    bool holds_alpha, is_lossy;
    bool lacks_resolution; /* but for that in EXIF */
    ColourRoom colour;
    const char *library, *converter; /* what such a build lacks, and how to do without it */
    bool has_shallow_alpha;          /* a picture with alpha has only 8 bits */
} Format;

const Format *format_by_id(FormatId id);
FormatId format_id(const Format *format);
/* Compressed FITS, which is only read, has a second ending. Returns its length, or 0. */
size_t packed_ending_length(const char *path);
/* Also that of a format which deblur does not read. */
bool has_picture_ending(const char *path);
/* Both return NULL for a format that is not supported. */
const Format *format_by_content(const unsigned char *bytes, size_t size);
const Format *format_by_ending(const char *path);

/* By content. Only its name tells some camera raw from a TIFF file of its preview. */
const Format *format_of(const char *path, const unsigned char *bytes, size_t size);

/* Takes over the picture of a decoder that ended with `status`, and turns it upright. */
DeblurStatus format_finish_decoding(DeblurStatus status, const Decoded *decoded, FormatId format,
                                    DeblurImage **image, DeblurError *error);

/* As deblur_image_decode and deblur_image_load, but a picture past the limit is refused from its header. The
 * second hands the file's bytes to `kept`, unless that is NULL. */
DeblurStatus image_decode_within(const char *path, const Buffer *contents, double pixel_limit,
                                 DeblurImage **image, DeblurError *error);
DeblurStatus image_load_within(const char *path, double pixel_limit, Buffer *kept, DeblurImage **image,
                               DeblurError *error);

/* The same for a picture that must have the shape of `first`, unless that is NULL, and gets its scale of
 * values. Free it after a failure too. */
DeblurStatus image_load_alike(const char *path, double pixel_limit, const DeblurImage *first,
                              const char *first_path, DeblurImage **image, DeblurError *error);

/* Fails if `path` names no format, or one that cannot hold what the options ask or the picture's size.
 * Without a picture, checks the rest. */
DeblurStatus format_for_output(const char *path, const DeblurImage *image, const DeblurOptions *options,
                               const Format **format, DeblurError *error);

#endif
