/* The commands, each in the file of its name. That of "view" is in view/. */
#ifndef DEBLUR_CLI_COMMANDS_H
#define DEBLUR_CLI_COMMANDS_H

#include "cli/arguments.h"

typedef DeblurStatus Command(Arguments *arguments, DeblurError *error);

Command command_simulate, command_restore, command_batch, command_compare, command_blur, command_estimate,
    command_psf, command_metrics, command_view, command_help;

#endif
