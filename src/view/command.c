/* deblur view */
#include <omp.h>
#include <signal.h>
#include <spawn.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

#include "cli/commands.h"
#include "cli/console.h"
#include "cli/files.h"
#include "cli/job.h"
#include "view/album.h"
#include "view/routes.h"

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

static DeblurStatus serve(Album *album, bool opens_browser, DeblurError *error)
{
    sigset_t endings;
    sigemptyset(&endings);
    sigaddset(&endings, SIGINT);
    sigaddset(&endings, SIGTERM);
    pthread_sigmask(SIG_BLOCK, &endings, NULL); /* the server's threads inherit that */
    Server server = {respond_to_page, album};
    TRY(server_start(&server, error));
    print_result("%s\n", server.address);
    fflush(stdout);
    print_note("the page is at this address until you press Ctrl-C");
    if (opens_browser)
        open_browser(server.address);
    int received;
    sigwait(&endings, &received);
    album->closing = true;
    server_stop(&server);
    return DEBLUR_OK;
}

/* Shots that are named one by one must open. In a folder, the page tells of a picture that does not. */
static DeblurStatus open_named_shots(Album *album, DeblurError *error)
{
    Viewer *viewer;
    TRY(album_borrow(album, album_source(album, 0), &viewer, error));
    album_give_back(album, viewer);
    return DEBLUR_OK;
}

static DeblurStatus open_and_serve(Album *album, Arguments *arguments, DeblurError *error)
{
    const int blurs = arguments->blurs.values.count;
    const Names *operands = &arguments->operands;
    const bool names_shots = operands->count > 1 || (operands->count == 1 && !is_folder(operands->items[0]));
    TRY(album_init(album, arguments, error));
    omp_set_num_threads(1); /* a thread that starts now would take the signals that serve() waits for */
    if (blurs && arguments->flags.automatic)
        return USAGE(error, "--auto finds the blur itself; drop it, or drop the blur that you gave");
    if (blurs)
        TRY(check_pairing(blurs, names_shots ? operands->count : 1, error));
    TRY(deblur_options_check(arguments->options, error));
    TRY(arguments_load(arguments, error));
    if (names_shots)
        TRY(open_named_shots(album, error));
    return serve(album, !arguments->flags.no_browser, error);
}

DeblurStatus command_view(Arguments *arguments, DeblurError *error)
{
    Album album;
    const DeblurStatus status = open_and_serve(&album, arguments, error);
    album_free(&album);
    return status;
}
