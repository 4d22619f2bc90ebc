/* Follows a run: prints its iterations and notes, and fills its entry for the reports. */
#ifndef DEBLUR_CLI_RECORDER_H
#define DEBLUR_CLI_RECORDER_H

#include "bench/record.h"
#include "cli/arguments.h"

typedef struct Recorder {
    const Arguments *arguments;
    Entry *entry;
    Record record;         /* of that entry */
    DeblurOptions options; /* for the run, with the callbacks set */
    bool alone;          /* the command's only run: its iterations are printed, and its notes need no name */
    bool is_copy;        /* the output is the first shot's own file */
    double start, share; /* of the progress bar */
    const char *stage;
    /* Draws the bar, for runs that share it; NULL: this run has it alone. */
    void (*show_progress)(const struct Recorder *recorder, double fraction);
    void *context;
    _Atomic double *done; /* where that keeps this run's part of the bar */
} Recorder;

/* What the flags need to be kept of a run. */
Keeping keeping_for(const CommandFlags *flags);

/* The recorder must stay where it is. */
void recorder_init(Recorder *recorder, const Arguments *arguments, Entry *entry, bool alone);

/* A person who restores a photograph gets a few plain lines. Scripts get the figures, as does -v. */
bool speaks_plainly(const Arguments *arguments);
bool prints_figures(const Arguments *arguments);

void recorder_note(const Recorder *recorder, const char *text);
/* Prints a warning, and keeps it for the reports. */
void recorder_doubt(const Recorder *recorder, const char *name, const char *text);

/* Records the result as it would be saved to `output`, after which its picture is the one in that file.
 * `shots` are those it came from, and `sharp` may be NULL. */
DeblurStatus recorder_finish(const Recorder *recorder, DeblurResult *result, DeblurImage *const *shots,
                             int count, const DeblurImage *sharp, const char *output, DeblurError *error);

#endif
