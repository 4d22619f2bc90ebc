#include "cli/lists.h"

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

bool names_hold(const Names *names, const char *name)
{
    for (int k = 0; k < names->count; k++)
        if (strcmp(names->items[k], name) == 0)
            return true;
    return false;
}

void names_free(Names *names)
{
    for (int k = 0; k < names->count; k++)
        free(names->items[k]);
    free(names->items);
    *names = (Names){0};
}

DeblurStatus blurs_add(Blurs *blurs, DeblurFamily family, const char *folder, const char *value,
                       DeblurError *error)
{
    if (blurs->values.count == DEBLUR_MAX_SHOTS)
        return FAIL(error, DEBLUR_ERROR_ARGUMENT, "too many blurs; the limit is %d", DEBLUR_MAX_SHOTS);
    blurs->families[blurs->values.count] = family;
    return names_add_path(&blurs->values, family == DEBLUR_SHAKE ? folder : NULL, value, error);
}

DeblurStatus blurs_build(Blurs *blurs, const DeblurOptions *options, DeblurError *error)
{
    static const char *const flags[] = {
        [DEBLUR_GAUSSIAN] = "-g", [DEBLUR_DISK] = "-d", [DEBLUR_MOTION] = "-m", [DEBLUR_MOFFAT] = "--moffat"};
    for (int k = 0; k < blurs->values.count; k++) {
        const DeblurFamily family = blurs->families[k];
        if (family == DEBLUR_SHAKE) {
            TRY(deblur_kernel_load_measured(blurs->values.items[k], options, &blurs->kernels[k], error));
        } else if (deblur_kernel_parse(family, blurs->values.items[k], &blurs->kernels[k], error)) {
            error_prefix(error, "%s %s", flags[family], blurs->values.items[k]);
            return error->status = DEBLUR_ERROR_ARGUMENT;
        }
    }
    return DEBLUR_OK;
}

void blurs_free(Blurs *blurs)
{
    for (int k = 0; k < blurs->values.count; k++)
        deblur_kernel_free(blurs->kernels[k]);
    names_free(&blurs->values);
    *blurs = (Blurs){0};
}
