/* What each file format provides. format.c lists them. */
#ifndef DEBLUR_IMAGE_CODECS_H
#define DEBLUR_IMAGE_CODECS_H

#include "image/image.h"

/* A decoder leaves the samples as stored. The caller frees the picture, even after a failure. */
typedef struct Decoded {
    double pixel_limit; /* given: the most that the caller wants to hold */
    DeblurImage *image;
    int orientation; /* 0: see the EXIF data */
} Decoded;

typedef struct Encoding {
    int depth; /* one that the format holds */
    int jpeg_quality;
    bool depth_is_own;  /* the user asked for none */
    const Buffer *exif; /* ready to store; may be empty */
} Encoding;

typedef DeblurStatus Decoder(const unsigned char *bytes, size_t size, Decoded *out, DeblurError *error);
typedef DeblurStatus Encoder(const DeblurImage *image, const Encoding *how, Buffer *out, DeblurError *error);

Decoder decode_png, decode_jpeg, decode_tiff, decode_webp, decode_heif, decode_fits;
Encoder encode_png, encode_jpeg, encode_tiff, encode_webp, encode_avif, encode_fits;

#define LOST_ANNOTATIONS "XMP, IPTC and text comments were dropped"
#define LOST_INK_PROFILE "CMYK was converted to RGB without its ICC profile, which was dropped"
#define LOST_PICTURES                                                                                        \
    "the file holds further pictures, such as a preview, a mask or a gain map, which were dropped"
#define LOST_MAKER_NOTE "the camera maker's private EXIF note was dropped"

/* For formats of the web and of phones, which store grey as colour and do not show their quantisation. `size`
 * is that of the file, or 0 if it is lossless. */
void finish_web_picture(DeblurImage *image, size_t size);

#endif
