/* What deblur reads for itself from the boxes of a HEIC or AVIF file (ISO/IEC 23008-12), where libheif errs.
 */
#ifndef DEBLUR_FORMAT_BOXES_H
#define DEBLUR_FORMAT_BOXES_H

#include "format/chroma.h"

typedef struct BoxFacts {
    bool is_truncated, is_animated, has_video;
    /* Of the main picture. */
    bool is_grey;
    ChromaGrid chroma;
    int turn_count, turns[2]; /* to apply in order, as EXIF counts them */
} BoxFacts;

/* Also takes every turn and mirror out of the bytes. libheif would not turn the alpha with the picture, nor
 * mirror more than 8 bits. */
BoxFacts boxes_take_turns(unsigned char *bytes, size_t size);

#endif
