/* deblur view */
#include <omp.h>
#include <signal.h>
#include <spawn.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

#include "cli/commands.h"
#include "cli/console.h"
#include "core/file.h"
#include "view/routes.h"
#include "view/viewer.h"

/* Only on a desktop: a text browser would take over the terminal. The browser outlives Ctrl-C. */
static void open_browser(char *address)
{
    posix_spawnattr_t attributes;
    sigset_t none;
    sigemptyset(&none);
    if ((!getenv("DISPLAY") && !getenv("WAYLAND_DISPLAY")) || posix_spawnattr_init(&attributes) != 0)
        return;
    posix_spawnattr_setsigmask(&attributes, &none);
    posix_spawnattr_setflags(&attributes, POSIX_SPAWN_SETSIGMASK | POSIX_SPAWN_SETPGROUP);
    char opener[] = "xdg-open";
    pid_t child;
    if (posix_spawnp(&child, opener, NULL, &attributes, (char *[]){opener, address, NULL}, environ) != 0)
        print_note("xdg-open is missing, so open the address yourself");
    posix_spawnattr_destroy(&attributes);
}

static DeblurStatus serve(Viewer *viewer, bool opens_browser, DeblurError *error)
{
    sigset_t endings;
    sigemptyset(&endings);
    sigaddset(&endings, SIGINT);
    sigaddset(&endings, SIGTERM);
    pthread_sigmask(SIG_BLOCK, &endings, NULL); /* the server's threads inherit that */
    Server server = {respond_to_page, viewer};
    TRY(server_start(&server, error));
    print_result("%s\n", server.address);
    fflush(stdout);
    print_note("the page is at this address until you press Ctrl-C");
    if (opens_browser)
        open_browser(server.address);
    int received;
    sigwait(&endings, &received);
    viewer->closing = true;
    server_stop(&server);
    return DEBLUR_OK;
}

DeblurStatus command_view(Arguments *arguments, DeblurError *error)
{
    const Names *paths = &arguments->operands;
    if (paths->count < 1 || paths->count > DEBLUR_MAX_SHOTS)
        return USAGE(error, "expected from 1 to %d shots of one scene, as in: deblur view photo.jpg",
                     DEBLUR_MAX_SHOTS);
    for (int i = 0; i < paths->count; i++)
        if (path_is_stream(paths->items[i]))
            return USAGE(error,
                         "view needs a file, which its command line can name; save standard input to one");
    Viewer viewer;
    const int threads = omp_get_max_threads();
    omp_set_num_threads(1); /* a thread that starts now would take the signals that serve() waits for */
    DeblurStatus status = viewer_open(&viewer, paths, error);
    viewer.threads = threads;
    if (!status)
        status = serve(&viewer, !arguments->no_browser, error);
    viewer_free(&viewer);
    return status;
}
