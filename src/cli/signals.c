#include "cli/signals.h"

#include <signal.h>
#include <stdatomic.h>

#include "core/file.h"
#include "core/numeric.h"

static atomic_int pending;
static atomic_bool holds_next;

void signal_deliver(void)
{
    if (pending && file_abandon_writes()) {
        signal(pending, SIG_DFL);
        raise(pending);
    }
}

static void handle(int number)
{
    pending = number;
    if (!atomic_exchange(&holds_next, false))
        signal_deliver();
}

void signals_hold_first(void)
{
    holds_next = true;
}

void signals_install(void)
{
    static const int endings[] = {SIGINT, SIGTERM, SIGHUP, SIGQUIT};
    for (int k = 0; k < LENGTH(endings); k++) {
        struct sigaction action;
        /* Under nohup, or in the background, a signal is meant to stay ignored. */
        if (sigaction(endings[k], NULL, &action) == 0 && action.sa_handler != SIG_IGN)
            sigaction(endings[k], &(struct sigaction){.sa_handler = handle}, NULL);
    }
    /* These then come back as errors from write(). */
    signal(SIGPIPE, SIG_IGN);
    signal(SIGXFSZ, SIG_IGN);
}

bool signal_pending(void)
{
    return pending != 0;
}
