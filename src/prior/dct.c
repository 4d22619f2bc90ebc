/* The sliding DCT, on each opponent channel. */
#include <stdlib.h>

#include "prior/sliding_dct.h"

static void *create(const PlaneShape *shape, const void *first)
{
    (void)first;
    return sliding_dct_new(shape->width, shape->height);
}

static void apply(void *workspace, const PlaneShape *shape, float *planes, const PriorStep *step)
{
    planes_to_opponent(shape, planes);
    for (int c = 0; c < shape->channels; c++) {
        PriorStep own = *step;
        own.is_chroma = c > 0;
        sliding_dct_denoise(workspace, planes + c * shape->spacing, &own);
    }
    planes_from_opponent(shape, planes);
}

const Prior dct_prior = {"dct", PRIOR_DENOISER, apply, create, free, .planes_needed = 5};
