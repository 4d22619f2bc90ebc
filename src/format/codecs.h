/* What each file format provides. format.c lists them. */
#ifndef DEBLUR_FORMAT_CODECS_H
#define DEBLUR_FORMAT_CODECS_H

#include "core/listener.h"
#include "image/image.h"

/* Where some rows lie in a picture. */
typedef struct RowSpan {
    int top, full_height;
} RowSpan;

/* Takes a picture a few rows at a time, from the top. */
typedef struct RowTaker {
    void *context;
    bool (*wants)(void *context, int width, int height, int planes); /* asked before any row is read */
    DeblurStatus (*take)(void *context, const DeblurImage *rows, RowSpan span, DeblurError *error);
} RowTaker;

/* A decoder leaves the samples as stored. The caller frees the picture, even after a failure. */
typedef struct Decoded {
    double pixel_limit; /* given: the most that the caller wants to hold */
    /* Given, to PNG and TIFF alone: the picture then holds only the latest rows. Where that is not possible
     * or not wanted, the decoder ends with DEBLUR_CANCELLED. */
    const RowTaker *taker;
    DeblurImage *image;
    int orientation; /* 0: see the EXIF data */
    bool has_iptc;   /* which metadata_read is to fetch */
} Decoded;

typedef struct Encoding {
    int depth; /* one that the format holds */
    int jpeg_quality;
    bool depth_is_own;           /* the user asked for none */
    bool is_lossless;            /* in a format that has the choice */
    bool as_doubles;             /* floats have 64 bits */
    bool is_stripped;            /* of all metadata, and so of the seal */
    Buffer exif, icc, xmp, iptc; /* ready to store; any may be empty */
    Buffer iptc_resource;        /* the same data as one of Photoshop's resources */
    Buffer losses;               /* what is dropped, as a note on each line */
    Listener listener;           /* for notes and warnings */
    bool is_planar;              /* a stack keeps its layout, and a single picture is interleaved */
} Encoding;

typedef DeblurStatus Decoder(const unsigned char *bytes, size_t size, Decoded *out, DeblurError *error);
typedef DeblurStatus Encoder(const DeblurImage *image, const Encoding *how, Buffer *out, DeblurError *error);

Decoder decode_png, decode_jpeg, decode_tiff, decode_webp, decode_heif, decode_fits, decode_raw;
Encoder encode_png, encode_jpeg, encode_tiff, encode_webp, encode_avif, encode_fits;

/* Appends these rows of a PNG file. Those at the top bring its start, and those at the bottom its end.
 * *checksum passes from one call to the next. */
DeblurStatus encode_png_rows(const DeblurImage *rows, RowSpan span, const Encoding *how,
                             unsigned long *checksum, Buffer *out, DeblurError *error);

#define JPEG_XMP_HEADER "http://ns.adobe.com/xap/1.0/"
#define JPEG_IPTC_HEADER "Photoshop 3.0"
#define PNG_XMP_KEY "XML:com.adobe.xmp"
#define PNG_IPTC_KEY "Raw profile type iptc"

/* Photoshop's resource of IPTC data starts so, with an empty name, and then with its size in four bytes. */
#define IPTC_RESOURCE "8BIM\4\4\0\0"
enum { IPTC_RESOURCE_HEADER = 12, JPEG_MARKER_ROOM = 65500 };

#define LOST_ANNOTATIONS "text comments and private data of other programs were dropped"
#define LOST_PICTURES                                                                                        \
    "the file holds further pictures, such as a preview, a mask, a gain map or a video, which were dropped"

/* Whether more than padding follows the end of a picture, as a motion photo's video does. */
bool has_trailer(const unsigned char *rest, size_t size);

/* Turns a picture whose channels hold cyan, magenta and yellow ink, with `black`, into RGB. That goes through
 * its profile, if it has one. */
DeblurStatus ink_to_rgb(DeblurImage *image, const float *black, DeblurError *error);

/* For formats of the web and of phones, which store grey as colour and do not show their quantisation. `size`
 * is that of the file, or 0 if it is lossless. */
void finish_web_picture(DeblurImage *image, size_t size);

#endif
