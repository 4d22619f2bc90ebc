/* From a picture to the bytes of its file. */
#ifndef DEBLUR_FORMAT_SAVE_H
#define DEBLUR_FORMAT_SAVE_H

#include "format/format.h"

DeblurStatus format_encode(const Format *format, const DeblurImage *image, const DeblurOptions *options,
                           Buffer *out, DeblurError *error);

/* Replaces the picture by what a reader of its file would see. */
DeblurStatus format_round_trip(const Format *format, DeblurImage **image, const DeblurOptions *options,
                               DeblurError *error);

#endif
