/* What EXIF data says about the samples. Every build needs this, also one that cannot keep the data. */
#ifndef DEBLUR_FORMAT_EXIF_H
#define DEBLUR_FORMAT_EXIF_H

#include "format/tags.h"
#include "image/image.h"

enum { TAG_EXIF_DIRECTORY = 34665, TAG_GPS_DIRECTORY = 34853 };

/* From 1 to 8. */
int exif_orientation(const Buffer *exif);

/* Sets the resolution from the EXIF data, if that has one. */
void exif_read_resolution(DeblurMetadata *metadata);

/* Cameras mark Adobe RGB in the EXIF data, and embed no profile. */
bool exif_says_adobe_rgb(const Buffer *exif);

bool exif_has_maker_note(const Buffer *exif);

#endif
