/* A picture's place on the map, and GDAL's mark for the samples that have no data. */
#ifndef DEBLUR_FORMAT_GEOTIFF_H
#define DEBLUR_FORMAT_GEOTIFF_H

#include "format/tiff_fields.h"
#include "image/image.h"

void geotiff_read(const Tags *from, uint64_t directory, DeblurMetadata *metadata);

/* True to the picture's crop. `voids` are as its samples will be saved. */
bool geotiff_write(TIFF *tiff, const DeblurMetadata *metadata, Voids voids);

#endif
