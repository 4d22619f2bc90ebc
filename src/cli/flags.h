/* The table of flags, from which both the parser and the help are made. */
#ifndef DEBLUR_CLI_FLAGS_H
#define DEBLUR_CLI_FLAGS_H

#include "cli/arguments.h"

/* A flag with a letter has that as its id. */
enum {
    FLAG_AUTO = 256,
    FLAG_PRESET,
    FLAG_STRENGTH,
    FLAG_NOISE,
    FLAG_SEED,
    FLAG_BOUNDARY,
    FLAG_LINEAR,
    FLAG_CROP,
    FLAG_NO_ALIGN,
    FLAG_EXACT_BLUR,
    FLAG_TILE,
    FLAG_PRIOR,
    FLAG_PLAIN,
    FLAG_SET,
    FLAG_TOLERANCE,
    FLAG_TARGET_PSNR,
    FLAG_COMBINATIONS,
    FLAG_REFERENCE,
    FLAG_LOG,
    FLAG_CSV,
    FLAG_REPORT,
    FLAG_PLOT,
    FLAG_SAVE_BLURRED,
    FLAG_SAVE_KERNEL,
    FLAG_DEPTH,
    FLAG_JPEG_QUALITY,
    FLAG_MANIFEST,
    FLAG_FORMAT,
    FLAG_SKIP_EXISTING,
    FLAG_SHARD,
    FLAG_VERSION,
    FLAG_MOFFAT,
    FLAG_WHITE,
    FLAG_REGION,
    FLAG_MASK,
    FLAG_UNIFORM,
    FLAG_SAVE_GRID,
    FLAG_SAVE_MASK,
    FLAG_SHARE_REPORTS,
    FLAG_ESTIMATE_FROM,
    FLAG_NO_BROWSER,
    FLAG_OVERWRITE,
    FLAG_CORRECT,
    FLAG_NO_CORRECT,
    FLAG_AMOUNT,
    FLAG_SHOULDER,
    FLAG_NO_LINEAR,
    FLAG_TRACE,
    FLAG_GUESS,
    FLAG_STRIP,
    FLAG_RECURSIVE,
};

typedef struct Flag {
    int id;
    const char *name;
    const char *value; /* how the help names it; NULL: none; from "[": optional */
    unsigned commands; /* a bit for each that takes it */
    const char *help;
    const char *heading; /* that the help puts above it, or NULL */
} Flag;

extern const Flag flags[];
extern const int flag_count;

#endif
