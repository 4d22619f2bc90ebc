/* How a TIFF file's pages are channels, slices and times, and at what scale: ImageJ, OME and tifffile say so
 * in the first one's description. */
#ifndef DEBLUR_FORMAT_TIFF_LAYOUT_H
#define DEBLUR_FORMAT_TIFF_LAYOUT_H

#include <tiffio.h>

#include "format/codecs.h"
#include "format/tags.h"

bool describes_layout(const char *description, size_t size);

void tiff_layout_read(const Tags *from, uint64_t directory, TiffLayout *layout);

/* Sets that description, true to the picture as it will be saved, and ImageJ's tables. Returns false without
 * memory. */
bool tiff_layout_write(TIFF *tiff, const DeblurImage *image, const Encoding *how);

#endif
