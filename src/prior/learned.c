/* The learned prior: the network, and toward the end of a run its mean with BM3D's hard threshold,
 *
 *     D(y) = (network(y) + bm3d(y)) / 2.
 *
 * They err in different ways. The network sees nothing that repeats further off, and takes noise that is
 * stronger than it was told for detail. */
#include <stdlib.h>
#include <string.h>

#include "core/memory.h"
#include "prior/prior.h"

typedef struct Learned {
    void *of_neural, *of_bm3d;
    float *second_opinion; /* planes */
    bool has_groups;       /* BM3D's, which are matched once */
    const struct Learned *first;
} Learned;

static void destroy(void *workspace)
{
    Learned *learned = workspace;
    if (learned->of_neural)
        neural_prior.destroy(learned->of_neural);
    if (learned->of_bm3d)
        bm3d_prior.destroy(learned->of_bm3d);
    free(learned->second_opinion);
    free(learned);
}

static void *create(const PlaneShape *shape, const void *first_workspace)
{
    const Learned *first = first_workspace;
    Learned *learned = allocate(1, sizeof *learned);
    if (!learned)
        return NULL;
    *learned = (Learned){neural_prior.create(shape, first ? first->of_neural : NULL),
                         bm3d_prior.create(shape, first ? first->of_bm3d : NULL),
                         allocate(shape->spacing, (size_t)shape->channels * sizeof(float)),
                         .first = first ? first : learned};
    if (learned->of_neural && learned->of_bm3d && learned->second_opinion)
        return learned;
    destroy(learned);
    return NULL;
}

static void study(void *workspace, const PlaneShape *shape, const float *estimate, bool quick)
{
    Learned *learned = workspace;
    neural_prior.study(learned->of_neural, shape, estimate, quick);
    if (quick || learned->has_groups)
        return;
    bm3d_prior.study(learned->of_bm3d, shape, estimate, quick);
    learned->has_groups = true;
}

static void apply(void *workspace, const PlaneShape *shape, float *planes, const PriorStep *step)
{
    const Learned *learned = workspace;
    const size_t count = shape->spacing * (size_t)shape->channels;
    if (!learned->first->has_groups) {
        neural_prior.apply(learned->of_neural, shape, planes, step);
        return;
    }
    memcpy(learned->second_opinion, planes, count * sizeof(float));
    neural_prior.apply(learned->of_neural, shape, planes, step);
    bm3d_prior.apply(learned->of_bm3d, shape, learned->second_opinion,
                     &(PriorStep){.level = step->level, .quick = true});
    for (size_t k = 0; k < count; k++)
        planes[k] = (planes[k] + learned->second_opinion[k]) / 2;
}

const Prior learned_prior = {"learned",           PRIOR_DENOISER,     apply, create, destroy, study,
                             .planes_needed = 72, .is_unrolled = true};
