/* The answers that are JSON. */
#ifndef DEBLUR_VIEW_DESCRIBE_H
#define DEBLUR_VIEW_DESCRIBE_H

#include "view/album.h"

/* The scenes' names, the formats, and the settings that the command line gave. */
void describe_album(Album *album, Buffer *out);

void describe_scene(const Viewer *viewer, Buffer *out);

/* The task's blur, the search's guesses, the warnings and the command. */
DeblurStatus describe_blur(const Task *task, Buffer *out, DeblurError *error);

#endif
