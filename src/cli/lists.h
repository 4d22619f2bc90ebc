/* Growing lists of names and of blurs. Start them from zeros. */
#ifndef DEBLUR_CLI_LISTS_H
#define DEBLUR_CLI_LISTS_H

#include "core/buffer.h"

typedef struct Names {
    char **items;
    int count;
} Names;

/* Adds a copy. */
DeblurStatus names_add(Names *names, const char *name, DeblurError *error);
/* Adds `name` as seen from `folder`, which may be NULL. */
DeblurStatus names_add_path(Names *names, const char *folder, const char *name, DeblurError *error);
bool names_hold(const Names *names, const char *name);
void names_free(Names *names);

/* Blurs as they were typed, and their kernels once built. */
typedef struct Blurs {
    Names values;
    DeblurFamily families[DEBLUR_MAX_SHOTS];
    DeblurKernel *kernels[DEBLUR_MAX_SHOTS];
} Blurs;

/* A kernel file is taken from `folder`, which may be NULL. */
DeblurStatus blurs_add(Blurs *blurs, DeblurFamily family, const char *folder, const char *value,
                       DeblurError *error);
DeblurStatus blurs_build(Blurs *blurs, const DeblurOptions *options, DeblurError *error);
void blurs_free(Blurs *blurs);

static inline const DeblurKernel *const *blurs_kernels(const Blurs *blurs)
{
    return (const DeblurKernel *const *)blurs->kernels;
}

#endif
