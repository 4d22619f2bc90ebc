/* The defaults of the options. */
#ifndef DEBLUR_CORE_OPTIONS_H
#define DEBLUR_CORE_OPTIONS_H

#include "core/error.h"

const DeblurOptions *options_or_defaults(const DeblurOptions *options);
/* Takes up the light in which a blur was found, unless the options forbid that. */
void options_add_light(DeblurOptions *options, bool linear, double shoulder);

#endif
