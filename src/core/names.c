#include "core/names.h"

#include <stdlib.h>
#include <string.h>

#include "core/memory.h"

DeblurStatus names_add_path(Names *names, const char *folder, const char *name, DeblurError *error)
{
    Buffer path = {0};
    if (folder && *folder && *name != '/')
        buffer_printf(&path, "%s%s", folder, folder[strlen(folder) - 1] == '/' ? "" : "/");
    buffer_append_text(&path, name);
    char *copy = path.failed ? NULL : strdup(buffer_text(&path));
    buffer_free(&path);
    const bool full = (names->count & (names->count - 1)) == 0; /* the room doubles at each power of two */
    if (!copy || (full && !reallocate(&names->items, 2 * (size_t)names->count + 1, sizeof *names->items))) {
        free(copy);
        return FAIL_MEMORY(error);
    }
    names->items[names->count++] = copy;
    return DEBLUR_OK;
}

DeblurStatus names_add(Names *names, const char *name, DeblurError *error)
{
    return names_add_path(names, NULL, name, error);
}

int names_find(const Names *names, const char *name)
{
    int place = 0;
    while (place < names->count && strcmp(names->items[place], name) != 0)
        place++;
    return place;
}

void names_free(Names *names)
{
    for (int k = 0; k < names->count; k++)
        free(names->items[k]);
    free(names->items);
    *names = (Names){0};
}
