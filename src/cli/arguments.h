/* The command line, parsed. */
#ifndef DEBLUR_CLI_ARGUMENTS_H
#define DEBLUR_CLI_ARGUMENTS_H

#include "cli/lists.h"
#include "cli/values.h"

typedef enum CommandId {
    SIMULATE,
    RESTORE,
    COMPARE,
    BLUR,
    ESTIMATE,
    PSF,
    METRICS,
    VIEW,
    HELP,
    COMMANDS
} CommandId;

/* The experiment has the empty name. */
extern const char *const command_names[COMMANDS];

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

    bool automatic, quiet, verbose, help, version, skip_existing, share_reports, no_browser, overwrite,
        recursive;
    DeblurRegion estimate_from; /* a width of 0: as the other options say */
    int threads, shard, shards, guess;
    const char *reference, *log, *csv, *report, *plot, *save_blurred, *save_kernel, *save_grid, *save_mask;
    const char *mask, *folder, *manifest, *format, *combinations;
} Arguments;

/* Free `arguments` after a failure too. */
DeblurStatus arguments_parse(Arguments *arguments, int argc, char **argv, DeblurError *error);
/* Builds the blurs and reads the mask. */
DeblurStatus arguments_load(Arguments *arguments, DeblurError *error);
void arguments_free(Arguments *arguments);

#endif
