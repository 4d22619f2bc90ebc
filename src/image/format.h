/* Choosing a file format, and telling what it cannot hold. */
#ifndef DEBLUR_IMAGE_FORMAT_H
#define DEBLUR_IMAGE_FORMAT_H

#include "image/codecs.h"

typedef struct Format {
    const char *name;
    const char *endings[4];
    Decoder *decode; /* NULL in a build without its library */
    Encoder *encode; /* NULL then too, or if it is only read */
    int max_depth, max_side;
    size_t max_exif; /* 0: it holds neither EXIF nor a profile */
    bool holds_alpha, is_lossy;
    const char *library, *converter; /* what such a build lacks, and how to do without it */
} Format;

const Format *format_by_id(FormatId id);
/* Both return NULL for a format that is not supported. */
const Format *format_by_content(const unsigned char *bytes, size_t size);
const Format *format_by_ending(const char *path);

/* Takes over the picture of a decoder that ended with `status`, and turns it upright. */
DeblurStatus format_finish_decoding(DeblurStatus status, const Decoded *decoded, FormatId format,
                                    DeblurImage **image, DeblurError *error);

/* As deblur_image_decode and deblur_image_load, but a picture past the limit is refused from its header. */
DeblurStatus image_decode_within(const void *bytes, size_t size, double pixel_limit, DeblurImage **image,
                                 DeblurError *error);
DeblurStatus image_load_within(const char *path, double pixel_limit, DeblurImage **image, DeblurError *error);

/* The same for a picture that must have the shape of `first`, unless that is NULL. Free it after a failure
 * too. */
DeblurStatus image_load_alike(const char *path, double pixel_limit, const DeblurImage *first,
                              const char *first_path, DeblurImage **image, DeblurError *error);

/* Fails if `path` names no format, or one that cannot hold what the options ask or the picture's size.
 * Without a picture, checks the rest. */
DeblurStatus format_for_output(const char *path, const DeblurImage *image, const DeblurOptions *options,
                               const Format **format, DeblurError *error);

/* The bits per sample that the picture will be saved with. */
int format_depth(const Format *format, const DeblurImage *image, const DeblurOptions *options);

DeblurStatus format_encode(const Format *format, const DeblurImage *image, const DeblurOptions *options,
                           Buffer *out, DeblurError *error);

/* Tells the options' `note` what saving the picture drops. */
void format_note_losses(const Format *format, const DeblurImage *image, const DeblurOptions *options);

/* Replaces the picture by what a reader of its file would see. */
DeblurStatus format_round_trip(const Format *format, DeblurImage **image, const DeblurOptions *options,
                               DeblurError *error);

#endif
