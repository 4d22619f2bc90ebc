/* Ends the program on a signal, but never with a temporary file left behind. */
#ifndef DEBLUR_CLI_SIGNALS_H
#define DEBLUR_CLI_SIGNALS_H

#include <stdbool.h>

void signals_install(void);

/* The first signal then only stops the work, so that its reports can still be written. A second ends the
 * program. */
void signals_hold_first(void);

/* Whether a signal is waiting for that, or for a write to be undone. */
bool signal_pending(void);

/* If one is, dies by it. */
void signal_deliver(void);

#endif
