/* The table of options. The flags, the help, the man page, the completion, Python's keywords, the page's
 * controls, the defaults and the library's checks all come from it. */
#ifndef DEBLUR_OPTIONS_TABLE_H
#define DEBLUR_OPTIONS_TABLE_H

#include "deblur.h"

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

/* What a plot shows, and against what. */
typedef enum Quantity {
    PLOT_PSNR,
    PLOT_SSIM,
    PLOT_CAUCHY_ERROR,
    PLOT_FIGURE_ERROR,
    PLOT_RESIDUAL,
    QUANTITIES
} Quantity;
typedef enum Abscissa { BY_ITERATION, BY_SECONDS } Abscissa;

/* What a paper's table shows. */
typedef enum Score { SCORE_PSNR, SCORE_SSIM, SCORE_ITERATIONS, SCORE_TO_TARGET, SCORE_SECONDS } Score;

/* The options that a front end acts on, and that the library never sees. All start as zeros. */
typedef struct CommandFlags {
    bool automatic, quiet, verbose, help, version, skip_existing, share_reports, no_browser, overwrite,
        recursive;
    DeblurRegion estimate_from; /* a width of 0: as the other options say */
    int threads, shard, shards, guess;
    const char *reference, *log, *csv, *report, *plot, *save_blurred, *save_kernel, *save_grid, *save_mask;
    const char *mask, *folder, *manifest, *format, *combinations;
    const char *start, *table, *montage, *save_results, *snapshots;
    Score table_of;
    Quantity plot_of;
    Abscissa against;
    DeblurRegion inset;
} CommandFlags;

/* Each names the type of its field. */
typedef enum OptionType {
    OPTION_SWITCH,   /* bool: the flag turns it from its usual value */
    OPTION_CONSTANT, /* an enumeration: the flag sets it to `constant` */
    OPTION_CHOICE,   /* an enumeration or an int: the value of one of `choices` */
    OPTION_NUMBER,   /* double */
    OPTION_WHOLE,    /* int */
    OPTION_SEED,     /* uint64_t */
    OPTION_REGION,   /* DeblurRegion */
    OPTION_TEXT,     /* const char *, which is borrowed */
    OPTION_BLUR,     /* no field: the front end adds a blur of the family `constant` */
    OPTION_OTHER     /* no field: the front end knows it by its name */
} OptionType;

typedef struct Choice {
    const char *name;
    int value;
} Choice;

/* How the page of deblur view shows an option. A number is a slider, and anything else a list. */
typedef struct Control {
    const char *label;
    double least, most, step; /* of the slider */
    bool in_percent;
    const char *unset; /* for a switch that has a twin "no-...": what it means to give neither */
} Control;

typedef struct Option {
    const char *name; /* of the flag; NULL if there is only a keyword */
    char letter;
    const char *keyword; /* in Python, or NULL. For the flag no-x, the keyword x means the opposite */
    unsigned commands;   /* a bit for each that takes it */

    OptionType type;
    bool is_in_library; /* the field is one of DeblurOptions, and not of CommandFlags */
    size_t offset;
    double usual;     /* the default; one outside the range means that the option is not given */
    double low, high; /* the range */
    int constant;
    const Choice *choices; /* they end with zeros */
    const char *implies;   /* the name of a switch */

    const char *value;   /* how the help names it; NULL: there is none; from "[=": it is optional */
    const char *help;    /* a line of --help */
    const char *manual;  /* the whole account, if that line does not do */
    const char *heading; /* of the group that it begins, or NULL */
    Control control;
} Option;

extern const Option option_table[];
extern const int option_count;

static inline bool is_flag_of(const Option *option, unsigned commands)
{
    return option->name && (option->commands & commands);
}

#endif
