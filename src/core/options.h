/* The defaults, and the way notes reach the caller. */
#ifndef DEBLUR_CORE_OPTIONS_H
#define DEBLUR_CORE_OPTIONS_H

#include "core/error.h"

const DeblurOptions *options_or_defaults(const DeblurOptions *options);
void note(const DeblurOptions *options, const char *format, ...) PRINTF_LIKE(2, 3);
void warn(const DeblurOptions *options, const char *format, ...) PRINTF_LIKE(2, 3);

#endif
