/* EXIF data, which is a small TIFF file of tags. Damaged parts are passed over, never an error. */
#ifndef DEBLUR_FORMAT_EXIF_H
#define DEBLUR_FORMAT_EXIF_H

#include "image/image.h"

/* From 1 to 8. */
int exif_orientation(const Buffer *exif);

/* Sets the resolution from the EXIF data, if that has one. */
void exif_read_resolution(DeblurMetadata *metadata);

/* Cameras mark Adobe RGB in the EXIF data, and embed no profile. */
bool exif_says_adobe_rgb(const Buffer *exif);

/* What a copy leaves out, apart from previews. */
typedef struct ExifLosses {
    bool maker_note, map_place;
} ExifLosses;

typedef struct ExifRoom {
    bool for_tiff, needs_resolution; /* the second: the format has no other place for it */
    size_t largest;
} ExifRoom;

/* New EXIF data for the picture as it now is: upright, of its true size, and with no preview of the old one.
 * For a TIFF file it has GeoTIFF's tags, and for any other the maker's note if that fits `largest` bytes. */
ExifLosses exif_renew(const DeblurImage *image, ExifRoom room, Buffer *exif);

/* Gathers the descriptive tags of a TIFF file's directory. The EXIF data stays empty if there are none. */
void exif_from_tiff(const unsigned char *bytes, size_t size, uint64_t directory, DeblurMetadata *metadata);

/* Adds the tags to a TIFF file of the same byte order. */
void exif_into_tiff(const Buffer *exif, Buffer *tiff);

#endif
