/* Restores a large picture from file to file, with only a band of its rows in memory. */
#ifndef DEBLUR_PIPELINE_IN_BANDS_H
#define DEBLUR_PIPELINE_IN_BANDS_H

#include "deblur.h"

/* What in these options needs the whole picture, in words; or NULL. */
const char *hindrance_to_bands(const DeblurKernel *kernel, const char *output, const DeblurOptions *options);

/* *result gets the figures, and no picture. It stays NULL if the picture is small enough to be held whole, or
 * cannot be read in rows. */
DeblurStatus restore_in_bands(const char *input, const DeblurKernel *kernel, const char *output,
                              const DeblurOptions *options, DeblurResult **result, DeblurError *error);

#endif
