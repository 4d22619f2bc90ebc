/* A growing list of strings. Start it from zeros. */
#ifndef DEBLUR_CORE_NAMES_H
#define DEBLUR_CORE_NAMES_H

#include "core/buffer.h"

typedef struct Names {
    char **items;
    int count;
} Names;

/* Adds a copy. */
DeblurStatus names_add(Names *names, const char *name, DeblurError *error);
/* Adds `name` as seen from `folder`, which may be NULL. */
DeblurStatus names_add_path(Names *names, const char *folder, const char *name, DeblurError *error);
/* Its place, or the count if it is not there. */
int names_find(const Names *names, const char *name);
void names_free(Names *names);

static inline bool names_hold(const Names *names, const char *name)
{
    return names_find(names, name) < names->count;
}

#endif
