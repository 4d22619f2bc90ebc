/* One page of a TIFF file, for the codec and for stacks. */
#ifndef DEBLUR_FORMAT_TIFF_H
#define DEBLUR_FORMAT_TIFF_H

#include "format/codecs.h"
#include "format/tiff_pages.h"
#include "format/tiff_stream.h"

DeblurStatus tiff_read_page(const unsigned char *bytes, size_t size, const TiffPages *pages, int index,
                            Decoded *out, DeblurError *error);

/* Opens a file for `pages` like this one. NULL on a failure, which tiff_write_rows then reports. */
TIFF *tiff_begin(TiffStream *stream, const DeblurImage *image, const Encoding *how, int pages);

/* Those at the top begin a page, and those at the bottom end it. The first page also gets the layout and the
 * credits. A planar one must come whole. `tiff` is NULL if it did not open. */
DeblurStatus tiff_write_rows(TIFF *tiff, const TiffStream *stream, const DeblurImage *rows, RowSpan span,
                             const Encoding *how, bool is_first, DeblurError *error);

#endif
