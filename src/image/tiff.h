/* One page of a TIFF file, for the codec and for stacks. */
#ifndef DEBLUR_IMAGE_TIFF_H
#define DEBLUR_IMAGE_TIFF_H

#include "image/codecs.h"
#include "image/tiff_pages.h"
#include "image/tiff_stream.h"

DeblurStatus tiff_read_page(const unsigned char *bytes, size_t size, TiffPage page, Decoded *out,
                            DeblurError *error);

/* Adds the picture to the tags that are set already, and ends the page. `tiff` is NULL if it did not open. */
DeblurStatus tiff_write_page(TIFF *tiff, const TiffStream *stream, const DeblurImage *image,
                             const Encoding *how, DeblurError *error);

#endif
