/* Priors, as resolvents on periodic planes of pixels. table.c lists them. */
#ifndef DEBLUR_PRIOR_PRIOR_H
#define DEBLUR_PRIOR_PRIOR_H

#include "deblur.h"

typedef struct PlaneShape {
    int width, height, channels;
    size_t spacing; /* floats from one channel to the next */
} PlaneShape;

/* One application. A penalty reads `weight`, and a denoiser the rest. */
typedef struct PriorStep {
    float weight; /* x = argmin |x - y|^2 / 2 + weight * penalty(x) */
    float level;  /* the noise to remove */
    bool quick;   /* trade quality for time */

    int grid_x, grid_y;      /* a corner of the grid of blocks */
    bool mirror_x, mirror_y; /* a prior that is not symmetric errs less when it sees each side in turn */
    bool is_chroma;          /* the plane has little detail, so fewer blocks serve */
} PriorStep;

typedef enum PriorKind { PRIOR_NONE, PRIOR_POINTWISE, PRIOR_PENALTY, PRIOR_DENOISER } PriorKind;

typedef struct Prior {
    const char *name;
    PriorKind kind;
    void (*apply)(void *workspace, const PlaneShape *shape, float *planes, const PriorStep *step);

    /* The rest is optional. A workspace serves one thread at a time. It uses what `first` has studied, or
     * studies for itself when that is NULL. */
    void *(*create)(const PlaneShape *shape, const void *first);
    void (*destroy)(void *workspace);
    void (*study)(void *workspace, const PlaneShape *shape, const float *estimate,
                  bool quick); /* that of the next step */
    int planes_needed;         /* the size of a workspace */
    bool is_unrolled; /* trained through a few iterations, which are then enough; it studies before each */
} Prior;

/* The two halves of the learned prior. */
extern const Prior neural_prior, bm3d_prior;

DeblurStatus prior_find(const char *name, const Prior **prior, DeblurError *error);

/* Between RGB and the opponent channels, in place. Grey stays as it is. */
void planes_to_opponent(const PlaneShape *shape, float *planes);
void planes_from_opponent(const PlaneShape *shape, float *planes);

#endif
