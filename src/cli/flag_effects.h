/* What each flag does to the arguments. */
#ifndef DEBLUR_CLI_FLAG_EFFECTS_H
#define DEBLUR_CLI_FLAG_EFFECTS_H

#include "cli/arguments.h"

/* `value` is NULL when none was given. Refuses a flag that is not for the arguments' command. */
DeblurStatus take_flag(Arguments *arguments, const Option *flag, const char *value, DeblurError *error);

#endif
