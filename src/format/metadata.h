/* EXIF, XMP and IPTC data, through Exiv2. A picture holds each as a block of bytes, which most codecs fetch
 * and store themselves. What is damaged is dropped with a note, and is never an error. */
#ifndef DEBLUR_FORMAT_METADATA_H
#define DEBLUR_FORMAT_METADATA_H

#include "format/codecs.h"

/* Takes the IPTC data from a whole file, and the EXIF data too if that is a TIFF or a camera raw. */
void metadata_read(FormatId format, const unsigned char *bytes, size_t size, DeblurMetadata *metadata);

typedef struct ExifText {
    const char *key;  /* Exiv2's, such as "Exif.Image.Make" */
    const char *text; /* NULL or empty: there is none */
} ExifText;

/* Adds what the codec knows and Exiv2 has not found, as in a kind of file that it cannot read. */
void metadata_add_exif(const ExifText *texts, int count, DeblurMetadata *metadata);

/* Fills in the three blocks for the picture as it now is: upright, of its true size, and with no preview of
 * the old one. `needs_resolution`: the format has no other place for that than EXIF. */
void metadata_renew(const DeblurImage *image, bool needs_resolution, Encoding *how);

#endif
