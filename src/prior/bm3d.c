/* Block matching and 3-D filtering (Dabov, Foi, Katkovnik and Egiazarian, 2007), on each opponent channel.
 * The groups are matched on an earlier estimate and serve several iterations. Until there is one, the
 * sliding DCT stands in. */
#include <stdlib.h>
#include <string.h>

#include "core/memory.h"
#include "core/numeric.h"
#include "core/threads.h"
#include "prior/group_filter.h"
#include "prior/sliding_dct.h"
#include "prior/transforms.h"

enum {
    STRIDE = 3,
    MARGIN = 2 * SEARCH_REACH + BLOCK, /* what a group can cover */
    STRIP = MARGIN / STRIDE + 1,       /* rows of groups that a thread takes at a time */
};

typedef struct Bm3d {
    int width, height;
    int pitch, rows; /* of the planes below, which repeat the picture SEARCH_REACH up and to the left */
    float *noisy, *pilot, *sums, *weights;
    int groups_across, groups_down;
    Group *groups; /* NULL unless this is the first workspace */
    bool studied;
    const struct Bm3d *first;
    SlidingDct *dct;
} Bm3d;

static void destroy(void *workspace)
{
    Bm3d *bm3d = workspace;
    free(bm3d->noisy);
    free(bm3d->groups);
    free(bm3d->dct);
    free(bm3d);
}

static void *create(const PlaneShape *shape, const void *first)
{
    Bm3d *bm3d = allocate(1, sizeof *bm3d);
    if (!bm3d)
        return NULL;
    *bm3d = (Bm3d){.width = shape->width,
                   .height = shape->height,
                   .pitch = round_up(shape->width + MARGIN, 16) | 16,
                   .rows = shape->height + MARGIN,
                   .groups_across = divide_up(shape->width, STRIDE),
                   .groups_down = divide_up(shape->height, STRIDE),
                   .first = first ? first : bm3d};
    const size_t size = (size_t)bm3d->pitch * (size_t)bm3d->rows;
    bm3d->noisy = allocate(size, 4 * sizeof(float));
    bm3d->groups =
        first ? NULL : allocate((size_t)bm3d->groups_across * (size_t)bm3d->groups_down, sizeof(Group));
    bm3d->dct = sliding_dct_new(shape->width, shape->height);
    if (!bm3d->noisy || !bm3d->first->groups || !bm3d->dct) {
        destroy(bm3d);
        return NULL;
    }
    bm3d->pilot = bm3d->noisy + size;
    bm3d->sums = bm3d->noisy + 2 * size;
    bm3d->weights = bm3d->noisy + 3 * size;
    return bm3d;
}

static ptrdiff_t padded_at(const Bm3d *bm3d, int x, int y)
{
    return at(x + SEARCH_REACH, y + SEARCH_REACH, bm3d->pitch);
}

static void pad(const Bm3d *bm3d, float *padded, const float *plane)
{
    for (int y = -SEARCH_REACH; y < bm3d->rows - SEARCH_REACH; y++) {
        float *row = padded + padded_at(bm3d, 0, y);
        memcpy(row, plane + at(0, wrap(y, bm3d->height), bm3d->width), (size_t)bm3d->width * sizeof(float));
        for (int x = -1; x >= -SEARCH_REACH; x--)
            row[x] = row[x + bm3d->width];
        for (int x = bm3d->width; x < bm3d->width + MARGIN - SEARCH_REACH; x++)
            row[x] = row[x - bm3d->width];
    }
}

/* Adds each sample of the margins to the one that it repeats. */
static void fold(const Bm3d *bm3d, float *padded)
{
    for (int y = -SEARCH_REACH; y < bm3d->rows - SEARCH_REACH; y++) {
        const float *from = padded + padded_at(bm3d, 0, y);
        float *to = padded + padded_at(bm3d, 0, wrap(y, bm3d->height));
        for (int x = -SEARCH_REACH; x < bm3d->width + MARGIN - SEARCH_REACH; x++) {
            if (x == 0 && from == to)
                x = bm3d->width;
            to[x >= 0 && x < bm3d->width ? x : wrap(x, bm3d->width)] += from[x];
        }
    }
}

static void study(void *workspace, const PlaneShape *shape, const float *estimate, bool quick)
{
    (void)quick;
    Bm3d *bm3d = workspace;
    float *grey = bm3d->sums;
    for (ptrdiff_t k = 0; k < at(0, shape->height, shape->width); k++) {
        grey[k] = 0;
        for (int c = 0; c < shape->channels; c++)
            grey[k] += estimate[c * shape->spacing + (size_t)k];
    }
    pad(bm3d, bm3d->noisy, grey);
#pragma omp parallel for num_threads(team_size()) schedule(dynamic)
    for (int j = 0; j < bm3d->groups_down; j++)
        for (int i = 0; i < bm3d->groups_across; i++)
            match_block(&bm3d->groups[at(i, j, bm3d->groups_across)],
                        bm3d->noisy + padded_at(bm3d, i * STRIDE, j * STRIDE), bm3d->pitch);
    bm3d->studied = true;
}

/* A quick one takes the groups on the black squares of a chessboard. */
static void run_stage(const Bm3d *bm3d, const float *pilot, const PriorStep *step, float *plane)
{
    const int spacing = step->quick ? 2 : 1;
    const GroupFilter filter = {bm3d->noisy,   pilot,       bm3d->sums,
                                bm3d->weights, bm3d->pitch, step->level * step->level + 1e-20F};
    memset(bm3d->sums, 0, 2 * sizeof(float) * (size_t)bm3d->pitch * (size_t)bm3d->rows);
    /* Strips that are two apart share no pixel. Taking them in turn fixes the order of every sum. */
    for (int turn = 0; turn < 2; turn++) {
#pragma omp parallel for num_threads(team_size()) schedule(dynamic)
        for (int top = turn * STRIP; top < bm3d->groups_down; top += 2 * STRIP)
            for (int j = top; j < min_int(top + STRIP, bm3d->groups_down); j++)
                for (int i = j % spacing; i < bm3d->groups_across; i += spacing)
                    filter_group(&filter, &bm3d->first->groups[at(i, j, bm3d->groups_across)],
                                 padded_at(bm3d, i * STRIDE, j * STRIDE));
    }
    fold(bm3d, bm3d->sums);
    fold(bm3d, bm3d->weights);
    for (int y = 0; y < bm3d->height; y++)
        for (int x = 0; x < bm3d->width; x++)
            plane[at(x, y, bm3d->width)] =
                bm3d->sums[padded_at(bm3d, x, y)] / bm3d->weights[padded_at(bm3d, x, y)];
}

static void apply(void *workspace, const PlaneShape *shape, float *planes, const PriorStep *step)
{
    const Bm3d *bm3d = workspace;
    planes_to_opponent(shape, planes);
    for (int c = 0; c < shape->channels; c++) {
        float *plane = planes + c * shape->spacing;
        if (!bm3d->first->studied) {
            sliding_dct_denoise(bm3d->dct, plane, step);
            continue;
        }
        pad(bm3d, bm3d->noisy, plane);
        run_stage(bm3d, NULL, step, plane);
        if (!step->quick) {
            pad(bm3d, bm3d->pilot, plane);
            run_stage(bm3d, bm3d->pilot, step, plane);
        }
    }
    planes_from_opponent(shape, planes);
}

const Prior bm3d_prior = {"bm3d", PRIOR_DENOISER, apply, create, destroy, study, .planes_needed = 12};
