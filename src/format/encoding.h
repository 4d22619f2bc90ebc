/* What of a picture a format can hold, made ready for its encoder. */
#ifndef DEBLUR_FORMAT_ENCODING_H
#define DEBLUR_FORMAT_ENCODING_H

#include "format/format.h"

/* The bits per sample that the picture will be saved with. */
int format_depth(const Format *format, const DeblurImage *image, const DeblurOptions *options);

/* Fails where the samples would be ruined. The `listener` is told what is dropped. Free `how` after a failure
 * too. */
DeblurStatus encoding_prepare(Encoding *how, FormatId id, const Format *format, const DeblurImage *image,
                              const DeblurOptions *options, const Listener *listener, DeblurError *error);
void encoding_free(Encoding *how);

#endif
