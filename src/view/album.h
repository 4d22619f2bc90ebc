/* What "deblur view" was given: the shots of one scene, or a folder of pictures. One scene is open at a time,
 * and the page names it by its number alone. */
#ifndef DEBLUR_VIEW_ALBUM_H
#define DEBLUR_VIEW_ALBUM_H

#include "view/viewer.h"

typedef struct Album {
    const Arguments *arguments;
    Names paths;
    bool is_folder; /* each path is then a scene of its own */
    int threads;

    pthread_mutex_t lock; /* guards the rest, and the viewers' counts of users */
    Viewer *open;
    int open_index;
    bool closing;
} Album;

/* Free `album` after a failure too. */
DeblurStatus album_init(Album *album, const Arguments *arguments, DeblurError *error);
void album_free(Album *album);

int album_size(const Album *album);

/* Cancels the work on the scene that was open. */
DeblurStatus album_turn_to(Album *album, int index, DeblurError *error);
void album_close(Album *album);

/* Fails unless that scene is the open one. The viewer lasts until it is given back. */
DeblurStatus album_borrow(Album *album, int index, Viewer **viewer, DeblurError *error);
void album_give_back(Album *album, Viewer *viewer);

/* Appends a small copy of a scene's first shot, as append_cutout does. */
DeblurStatus album_append_thumbnail(const Album *album, int index, Buffer *out, DeblurError *error);

#endif
