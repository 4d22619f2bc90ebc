/* The files of the page, which are compiled in. */
#ifndef DEBLUR_VIEW_PAGE_FILES_H
#define DEBLUR_VIEW_PAGE_FILES_H

#include "view/server.h"

/* Leaves the reply alone if there is no such file. */
void serve_file(const char *name, Reply *reply);

#endif
