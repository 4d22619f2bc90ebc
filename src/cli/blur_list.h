/* A growing list of blurs. Start it from zeros. */
#ifndef DEBLUR_CLI_BLUR_LIST_H
#define DEBLUR_CLI_BLUR_LIST_H

#include "core/names.h"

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
