/* The command line, parsed. */
#ifndef DEBLUR_CLI_ARGUMENTS_H
#define DEBLUR_CLI_ARGUMENTS_H

#include "cli/lists.h"
#include "options/values.h"

typedef struct Arguments {
    CommandId command;
    Buffer command_line; /* quoted for a shell */
    Names operands;
    Names given, repeated; /* the flags and settings that hold one value, and those of them that got two */
    Blurs blurs;
    DeblurOptions *options; /* borrows from the next three */
    Names solvers, words;
    Buffer settings;

    DeblurImage *mask_picture; /* and from these two */
    DeblurKernel *trace;

    CommandFlags flags;
} Arguments;

/* Builds the blurs and reads the mask. */
DeblurStatus arguments_load(Arguments *arguments, DeblurError *error);
void arguments_free(Arguments *arguments);

#endif
