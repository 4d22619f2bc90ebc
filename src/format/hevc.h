/* The one fact of an HEVC stream that libheif does not pass on. */
#ifndef DEBLUR_FORMAT_HEVC_H
#define DEBLUR_FORMAT_HEVC_H

#include <stddef.h>

/* The chroma_sample_loc_type in the contents of an hvcC box, or -1 if it states none. */
int hevc_chroma_location(const unsigned char *configuration, size_t size);

#endif
