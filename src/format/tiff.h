/* One page of a TIFF file, for the codec and for stacks. */
#ifndef DEBLUR_FORMAT_TIFF_H
#define DEBLUR_FORMAT_TIFF_H

#include "format/codecs.h"
#include "format/tiff_pages.h"
#include "format/tiff_stream.h"

DeblurStatus tiff_read_page(const unsigned char *bytes, size_t size, const TiffPages *pages, int index,
                            Decoded *out, DeblurError *error);

/* Opens a file for `pages` like this one. NULL on a failure, which tiff_write_page then reports. */
TIFF *tiff_begin(TiffStream *stream, const DeblurImage *image, const Encoding *how, int pages);

/* Writes the picture, and ends the page. The first also gets the layout and
 * the credits. `tiff` is NULL if it did not open. */
DeblurStatus tiff_write_page(TIFF *tiff, const TiffStream *stream, const DeblurImage *image,
                             const Encoding *how, bool is_first, DeblurError *error);

#endif
