#include "core/threads.h"

#include <math.h>
#include <pthread.h>
#include <stdlib.h>

#include "core/system.h"

static int processors, usable_processors;

/* A child has none of its parent's threads, but GCC's OpenMP would wait for them for ever. So the thread that
 * forks dismisses its team first, and each process starts a new one when it needs it. */
static void dismiss_team(void)
{
    omp_pause_resource_all(omp_pause_soft);
}

static void set_up(void)
{
    processors = omp_get_num_procs();
    usable_processors =
        getenv("OMP_NUM_THREADS") ? processors : (int)fmin(processors, ceil(control_group_processors("")));
    pthread_atfork(dismiss_team, NULL, NULL);
}

int team_size(void)
{
    static pthread_once_t is_set_up = PTHREAD_ONCE_INIT;
    pthread_once(&is_set_up, set_up);
    const int wanted = omp_in_parallel() ? 1 : omp_get_max_threads();
    return wanted == processors ? usable_processors : wanted;
}
