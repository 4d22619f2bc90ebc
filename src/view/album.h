/* The scenes behind the page: those that "deblur view" was given, and those that were uploaded. The page
 * names each by its number alone. */
#ifndef DEBLUR_VIEW_ALBUM_H
#define DEBLUR_VIEW_ALBUM_H

#include "view/viewer.h"

enum { VIEWERS_KEPT = 3, TABS = 256, ALL_UPLOADS_MB = 2000 };

typedef struct Album {
    const Arguments *arguments;
    int threads;
    atomic_bool closing;
    atomic_uint tabs;         /* that have opened the page */
    atomic_long newest[TABS]; /* the latest ticket of each */

    pthread_mutex_t lock;       /* guards the rest, and the viewers' counts of users */
    Buffer sources;             /* of pointers, so that each stays where it is */
    size_t uploaded;            /* bytes */
    Viewer *open[VIEWERS_KEPT]; /* the latest first */
} Album;

/* Free `album` after a failure too. */
DeblurStatus album_init(Album *album, const Arguments *arguments, DeblurError *error);
void album_free(Album *album);

int album_size(Album *album);
/* NULL if there is no such scene. */
const Source *album_source(Album *album, int index);

/* Takes the contents over, and sets *index to the new scene's number. */
DeblurStatus album_add_upload(Album *album, const char *name, Buffer *contents, int *index,
                              DeblurError *error);

/* Opens the scene if need be. The viewer lasts until it is given back. */
DeblurStatus album_borrow(Album *album, const Source *source, Viewer **viewer, DeblurError *error);
void album_give_back(Album *album, Viewer *viewer);

/* Ends the earlier work of that tab. */
Ticket album_next_ticket(Album *album, int tab);

#endif
