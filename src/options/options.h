/* Setting, reading and checking options, by their table. */
#ifndef DEBLUR_OPTIONS_OPTIONS_H
#define DEBLUR_OPTIONS_OPTIONS_H

#include "core/buffer.h"
#include "options/table.h"

const DeblurOptions *options_or_defaults(const DeblurOptions *options);

/* Takes up the light in which a blur was found, unless the options forbid that. */
void options_add_light(DeblurOptions *options, bool linear, double shoulder);

DeblurStatus options_check_ranges(const DeblurOptions *options, DeblurError *error);

/* By the flag's name, or by the keyword of an option that has no flag. NULL if there is none. */
const Option *option_named(const char *name);

/* Does what the flag does. `text` is its value, which may be borrowed, or NULL. A failure says what was
 * expected. */
DeblurStatus option_apply(const Option *option, const char *text, DeblurOptions *options, CommandFlags *flags,
                          DeblurError *error);

/* These two are for options of the library that are numbers, choices or switches. */
double option_value(const Option *option, const DeblurOptions *options);
bool option_is_given(const Option *option, const DeblurOptions *options);

/* The default, as it would be written after the flag. Nothing if that is zero, or no value of the flag. */
void option_append_usual(Buffer *text, const Option *option);

/* What it does, and its range or its choices, in whole sentences. */
void option_append_manual(Buffer *text, const Option *option);

#endif
