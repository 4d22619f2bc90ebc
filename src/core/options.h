/* The defaults, and the way notes reach the caller. */
#ifndef DEBLUR_CORE_OPTIONS_H
#define DEBLUR_CORE_OPTIONS_H

#include "core/error.h"

const DeblurOptions *options_or_defaults(const DeblurOptions *options);
/* Takes up the light in which a blur was found, unless the options forbid that. */
void options_add_light(DeblurOptions *options, bool linear, double shoulder);
void note(const DeblurOptions *options, const char *format, ...) PRINTF_LIKE(2, 3);
void warn(const DeblurOptions *options, const char *format, ...) PRINTF_LIKE(2, 3);

#endif
