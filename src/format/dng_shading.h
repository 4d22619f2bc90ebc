/* A DNG file can ask for its lens's shading to be undone, which LibRaw leaves to its caller. Phones do. */
#ifndef DEBLUR_FORMAT_DNG_SHADING_H
#define DEBLUR_FORMAT_DNG_SHADING_H

#include <libraw/libraw.h>

#include "core/buffer.h"

/* Applies the file's opcodes GainMap and FixVignetteRadial to the unpacked sensor data. Returns false if it
 * asks for another correction, which is not made. */
bool dng_undo_shading(libraw_data_t *raw, const unsigned char *bytes, size_t size);

#endif
