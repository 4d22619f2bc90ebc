/* The command line, parsed. */
#ifndef DEBLUR_CLI_ARGUMENTS_H
#define DEBLUR_CLI_ARGUMENTS_H

#include "bench/sweep.h"
#include "cli/blur_list.h"
#include "options/values.h"

typedef struct Arguments {
    CommandId command;
    Buffer command_line; /* quoted for a shell */
    Names operands;
    Names given, repeated; /* the flags and settings that hold one value, and those of them that got two */
    Blurs blurs;
    DeblurOptions *options; /* borrows from the next five */
    Sweep sweep;            /* a command of one run has its one item in the options */
    VariantStore variant;
    DeblurImage *mask_picture, *starting_picture;
    DeblurKernel *trace;

    CommandFlags flags;
} Arguments;

/* Builds the blurs and reads the mask and the start. */
DeblurStatus arguments_load(Arguments *arguments, DeblurError *error);
void arguments_free(Arguments *arguments);

#endif
