#include <omp.h>
#include <stdlib.h>
#if defined(__GLIBC__) || __has_include(<malloc.h>)
#include <malloc.h>
#endif

#include "cli/backup.h"
#include "cli/commands.h"
#include "cli/console.h"
#include "cli/parse.h"
#include "cli/signals.h"

enum { EXIT_DONE, EXIT_FAILED, EXIT_USAGE };

static Command *const commands[COMMANDS] = {
    [SIMULATE] = command_simulate, [RESTORE] = command_restore,   [COMPARE] = command_compare,
    [BLUR] = command_blur,         [ESTIMATE] = command_estimate, [PSF] = command_psf,
    [METRICS] = command_metrics,   [VIEW] = command_view,         [HELP] = command_help,
};

/* The next tile or file wants the same blocks again. Fresh pages from the system would cost a tenth of the
 * time. */
static void keep_freed_memory(void)
{
#ifdef M_MMAP_THRESHOLD
    mallopt(M_MMAP_THRESHOLD, 32 << 20);
    mallopt(M_TRIM_THRESHOLD, 512 << 20);
    mallopt(M_TOP_PAD, 64 << 20);
#endif
}

/* An idle thread spins for some milliseconds by default, and on a busy machine so keeps its partner from
 * running. OpenMP reads this as it starts, so it must come before. The user's own setting stays. */
__attribute__((constructor(101))) static void shorten_spinning(void)
{
    if (getenv("OMP_WAIT_POLICY"))
        return;
    setenv("GOMP_SPINCOUNT", "200", false);
    setenv("KMP_BLOCKTIME", "0", false);
}

static DeblurStatus run(Arguments *arguments, int argc, char **argv, DeblurError *error)
{
    if (argc < 2)
        return USAGE(error, "nothing to do; try \"deblur restore --auto photo.jpg\", or deblur --help");
    TRY(arguments_parse(arguments, argc, argv, error));
    console_set_up(arguments->flags.quiet, false);
    set_backup_rule(arguments->flags.overwrite ? BACK_UP_NONE : BACK_UP_FOREIGN);
    for (int k = 0; k < arguments->repeated.count; k++)
        print_note("%s is given more than once, and the last value counts", arguments->repeated.items[k]);
    if (arguments->flags.threads)
        omp_set_num_threads(arguments->flags.threads);
    if (arguments->flags.version)
        print_result("deblur %s\n", deblur_version());
    else
        TRY(commands[arguments->flags.help ? HELP : arguments->command](arguments, error));
    return console_finish(error);
}

int main(int argc, char **argv)
{
    signals_install();
    keep_freed_memory();
    Arguments arguments = {0};
    DeblurError error = {0};
    const DeblurStatus status = run(&arguments, argc, argv, &error);
    arguments_free(&arguments);
    signal_deliver();
    if (!status)
        return EXIT_DONE;
    print_failure(error.message);
    return status == DEBLUR_ERROR_ARGUMENT ? EXIT_USAGE : EXIT_FAILED;
}
