/* From the words of a command line to its arguments. */
#ifndef DEBLUR_CLI_PARSE_H
#define DEBLUR_CLI_PARSE_H

#include "cli/arguments.h"

/* Free `arguments` after a failure too. */
DeblurStatus arguments_parse(Arguments *arguments, int argc, char **argv, DeblurError *error);

#endif
