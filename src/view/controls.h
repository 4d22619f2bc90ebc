/* The options that the page has controls for, which controls.js builds. */
#ifndef DEBLUR_VIEW_CONTROLS_H
#define DEBLUR_VIEW_CONTROLS_H

#include "options/options.h"

/* Its own, or that of its twin, as for --no-linear. */
bool is_set_by_control(const Option *option);

/* A JSON array, in which each control starts as the options say. */
void describe_controls(const DeblurOptions *options, Buffer *out);

#endif
