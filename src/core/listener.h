/* How work reaches whoever asked for it: its progress, its iterations, and its notes and warnings. */
#ifndef DEBLUR_CORE_LISTENER_H
#define DEBLUR_CORE_LISTENER_H

#include "core/error.h"

/* The callbacks are those of DeblurOptions, and any may be NULL. All zeros is nobody. */
typedef struct Listener {
    void *context;
    bool (*progress)(void *context, double fraction);
    void (*monitor)(void *context, const DeblurIteration *iteration);
    void (*note)(void *context, const char *text);
    void (*warning)(void *context, const char *text);
    double start, end; /* the stretch of the whole progress that this work takes */
} Listener;

Listener listener_of(const DeblurOptions *options);

/* For a stage of the work, from one fraction of it to another. */
Listener listener_of_stage(const Listener *whole, double start, double end);

/* Returns whether the work is to go on. */
bool tell_progress(const Listener *listener, double fraction);

void note(const Listener *listener, const char *format, ...) PRINTF_LIKE(2, 3);
void warn(const Listener *listener, const char *format, ...) PRINTF_LIKE(2, 3);

#endif
