#include "blind/focus.h"

#include <stdlib.h>

#include "blind/kernel_shape.h"
#include "blind/offset.h"
#include "blur/grid.h"
#include "blur/kernel.h"
#include "core/numeric.h"
#include "image/resample.h"

enum { LEAST_SPACING = 48, SMALLEST_COPY = 96, WIDEST_SEEN = 3 }; /* in pixels; the last is a sigma */

/* Reads the nodes that no finer map could tell. Returns whether some are too wide for this one too. */
static bool read_nodes(Focus *focus, const BlurMap *map, int factor)
{
    const int reach_x = map->columns / max_int(focus->columns - 1, 1),
              reach_y = map->rows / max_int(focus->rows - 1, 1);
    bool is_unfinished = false;
    for (int k = 0; k < focus->columns * focus->rows; k++) {
        const FramePoint point = grid_point(focus->columns, focus->rows, k);
        const DeblurRegion node = {(int)(point.x * map->columns), (int)(point.y * map->rows)};
        LocalBlur *own = &focus->nodes[k];
        if (factor > 1 && 2 * own->sigma <= (float)(WIDEST_SEEN * factor))
            continue;
        *own = blur_map_mean(map, region_grow(node, reach_x, reach_y));
        is_unfinished |= own->sigma > WIDEST_SEEN;
        own->sigma *= (float)factor;
    }
    return is_unfinished;
}

DeblurStatus focus_measure(Focus *focus, const Observation *shot, const BlurMap *map, bool looks_further,
                           DeblurError *error)
{
    const DeblurRegion inner = shot->inner;
    const int spacing =
        max_int(divide_up(max_int(inner.width, inner.height), FOCUS_NODES - 1), LEAST_SPACING);
    *focus = (Focus){inner.width, inner.height, 1 + inner.width / spacing, 1 + inner.height / spacing};
    bool goes_on = read_nodes(focus, map, 1) && looks_further;
    for (int factor = 2; goes_on && min_int(inner.width, inner.height) >= factor * SMALLEST_COPY;
         factor *= 2) {
        DeblurImage *small;
        BlurMap coarse = {0};
        DeblurStatus status = image_shrink_to_grey(shot->image, factor, &small, error);
        if (!status)
            status = blur_map_measure(&coarse, small, region_shrink(inner, factor), error);
        goes_on = !status && read_nodes(focus, &coarse, factor);
        deblur_image_free(small);
        free(coarse.cells);
        TRY(status);
    }
    const BlurMap nodes = {focus->columns, focus->rows, focus->nodes};
    focus->usual_sigma = blur_map_mean(&nodes, all_cells(&nodes)).sigma;
    return DEBLUR_OK;
}

/* The map counts a photograph's own softness in. */
static double beyond_softness(double sigma)
{
    const double least = 0.3;
    return sqrt(fmax(square(sigma) - square(OWN_SOFTNESS), square(least)));
}

/* A disk spreads light along an axis as a Gaussian of half its radius does. */
static DeblurStatus disk_of(double sigma, DeblurKernel **disk, DeblurError *error)
{
    return deblur_kernel_disk(hundredths(2 * beyond_softness(sigma)), disk, error);
}

/* The radius is only roughly known, so this is the mean of the disks about it. It has none of their zeros,
 * beyond which a wrong radius would turn detail over. */
static DeblurStatus make_disk(const void *focus, int index, DeblurKernel **disk, DeblurError *error)
{
    const double scatter = 0.15, radius_of_sigma = 1.7,
                 radius = radius_of_sigma * beyond_softness(((const Focus *)focus)->nodes[index].sigma);
    const int reach = (int)ceil(radius * (1 + 5 * scatter));
    TRY(kernel_allocate(2 * reach + 1, 2 * reach + 1, disk, error));
    for (int y = -reach; y <= reach; y++)
        for (int x = -reach; x <= reach; x++)
            (*disk)->weights[at(reach + x, reach + y, (*disk)->width)] =
                1 / (1 + exp((hypot(x, y) / radius - 1) / scatter));
    kernel_normalise(*disk);
    (*disk)->family = DEBLUR_DISK;
    (*disk)->size = radius;
    return kernel_finish(disk, error, "soft disk %.3g", radius);
}

DeblurStatus focus_to_disks(const Focus *focus, bool uniform, DeblurKernel **disks, DeblurError *error)
{
    DeblurKernel *usual;
    TRY(disk_of(focus->usual_sigma, &usual, error));
    *disks = usual;
    if (uniform || min_int(focus->columns, focus->rows) < 3)
        return DEBLUR_OK;
    DeblurStatus status = grid_make(focus->columns, focus->rows, make_disk, focus, disks, error);
    if (!status)
        status = grid_set_main(disks, usual, error);
    deblur_kernel_free(usual);
    return status;
}

/* sigma = middle + growth radius^power, where the radius is 1 at a corner. */
typedef struct Lens {
    const Focus *focus;
    double power, middle, growth;
    double unexplained; /* the share of the sigmas' variance */
} Lens;

static double outwardness(const Lens *lens, int index)
{
    const Focus *focus = lens->focus;
    const FramePoint point = grid_point(focus->columns, focus->rows, index);
    const Offset place =
        offset_at(point.x * focus->width, point.y * focus->height, focus->width, focus->height);
    return pow(hypot(place.x, place.y), lens->power);
}

/* By weighted least squares. */
static Lens fit_lens(const Focus *focus, double power)
{
    Lens lens = {focus, power};
    double sum = 0, x = 0, y = 0, xx = 0, xy = 0, yy = 0;
    for (int k = 0; k < focus->columns * focus->rows; k++) {
        const double weight = focus->nodes[k].weight, place = outwardness(&lens, k),
                     sigma = beyond_softness(focus->nodes[k].sigma);
        sum += weight, x += weight * place, y += weight * sigma;
        xx += weight * place * place, xy += weight * place * sigma, yy += weight * sigma * sigma;
    }
    xx -= x * x / sum, xy -= x * y / sum, yy -= y * y / sum;
    lens.growth = xy / xx;
    lens.middle = (y - lens.growth * x) / sum;
    lens.unexplained = 1 - xy * xy / (xx * yy);
    return lens;
}

static DeblurStatus make_gaussian(const void *context, int index, DeblurKernel **kernel, DeblurError *error)
{
    const Lens *lens = context;
    const double sigma = lens->middle + lens->growth * outwardness(lens, index);
    return deblur_kernel_gaussian(0, hundredths(fmax(sigma, beyond_softness(0))), kernel, error);
}

DeblurStatus focus_to_lens(const Focus *focus, DeblurKernel **lens, double *explained, DeblurError *error)
{
    const double most_unexplained = 0.3;
    Lens best = {.unexplained = 1};
    *lens = NULL;
    for (int halves = 2; halves <= 6 && min_int(focus->columns, focus->rows) > 3; halves++) {
        const Lens own = fit_lens(focus, (double)halves / 2);
        best = own.unexplained < best.unexplained ? own : best;
    }
    *explained = 1 - best.unexplained;
    /* A sharp subject makes a step, which draws the line under zero. */
    return best.unexplained < most_unexplained && best.growth > 1 && best.middle > 0
               ? grid_make(focus->columns, focus->rows, make_gaussian, &best, lens, error)
               : DEBLUR_OK;
}
