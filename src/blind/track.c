#include "blind/track.h"

#include <stdlib.h>

#include "blind/kernel_shape.h"
#include "blind/learned_fit.h"
#include "blind/sparse_edges.h"
#include "blur/kernel.h"
#include "core/numeric.h"

enum { SMALLEST_KERNEL = 5, LEAST_MARGIN = 3 };

int level_where(const Pyramid *pyramid, double length, double pixels)
{
    return clamp_int((int)ceil(2 * log2(length / pixels)), 0, pyramid->count - 1);
}

DeblurStatus track_start(Track *track, const Pyramid *pyramid, double size, DeblurError *error)
{
    const double room_to_grow = 1.4;
    const DeblurImage *grey = pyramid->levels->grey;
    track->level = level_where(pyramid, size, SMALLEST_KERNEL + 1);
    track->largest =
        fmin(fmin(room_to_grow * size, min_int(grey->width, grey->height) / 4.0), DEBLUR_MAX_KERNEL_SIDE - 8);
    return kernel_gaussian(SMALLEST_KERNEL, SMALLEST_KERNEL, 0.6, &track->kernel, error);
}

static DeblurStatus refine_sparse(Track *track, const View *view, DeblurError *error)
{
    const double faintest = track->level ? 0.15 : 0.06, smallest_island = 0.02;
    TRY(sparse_edges_refine(track->kernel, view, edge_schedule(view, track->level == 0), error));
    return kernel_prune(track->kernel, faintest, smallest_island, error);
}

DeblurStatus track_step(Track *track, const Pyramid *pyramid, int level, double pixels, DeblurError *error)
{
    if (track->refined) {
        const bool zooms = track->level > level;
        const double growth = track->method == SALIENT_EDGES ? 0.35 : 0.1;
        const int margin = LEAST_MARGIN + (int)(growth * kernel_extent(track->kernel));
        track->level -= zooms;
        TRY(kernel_reframe(&track->kernel, zooms ? M_SQRT2 : 1, margin,
                           max_int((int)(track->largest / level_factor(track->level)), SMALLEST_KERNEL),
                           error));
    }
    track->refined = true;
    View view;
    DeblurStatus status =
        pyramid_view(pyramid, track->level, (ViewSize){pixels, track->kernel->width, track->kernel->height},
                     track->hides_clipped, &view, error);
    if (!status)
        status = track->method == SALIENT_EDGES
                     ? salient_edges_refine(track->kernel, &view, &track->style, error)
                     : refine_sparse(track, &view, error);
    free(view.grey);
    return status ? status : kernel_reframe(&track->kernel, 1, 0, DEBLUR_MAX_KERNEL_SIDE, error);
}

DeblurStatus track_refine_learned(Track *track, const Pyramid *pyramid, Progress *progress,
                                  DeblurError *error)
{
    const double side = fmax(480, 4 * kernel_extent(track->kernel)), least_correlation = 0.96;
    DeblurKernel *refined = NULL;
    View view;
    DeblurStatus status = pyramid_view(pyramid, track->level,
                                       (ViewSize){square(side), track->kernel->width + 2 * ROOM_TO_GROW,
                                                  track->kernel->height + 2 * ROOM_TO_GROW},
                                       true, &view, error);
    if (!status)
        status = kernel_copy(track->kernel, &refined, error);
    if (!status)
        status = refine_with_learned_prior(&refined, &view, progress, error);
    free(view.grey);
    const bool is_kept = !status && kernel_correlation(refined, track->kernel) >= least_correlation;
    deblur_kernel_free(is_kept ? track->kernel : refined);
    track->kernel = is_kept ? refined : track->kernel;
    return status;
}

/* Takes away what the coarse pixels and the zoom add to a kernel's width, since undoing that would raise the
 * grain. */
static DeblurStatus thin(const DeblurKernel *kernel, DeblurKernel **thinner, DeblurError *error)
{
    const double share = 0.8;
    TRY(kernel_copy(kernel, thinner, error));
    for (int k = 0; k < (int)kernel_taps(kernel); k++)
        (*thinner)->weights[k] =
            fmax((1 + share) * kernel->weights[k] -
                     share * kernel_smoothed_weight(kernel, k % kernel->width, k / kernel->width),
                 0);
    kernel_normalise(*thinner);
    return DEBLUR_OK;
}

DeblurStatus track_kernel(const Track *track, bool thinned, DeblurKernel **kernel, DeblurError *error)
{
    TRY((thinned && track->level ? thin : kernel_copy)(track->kernel, kernel, error));
    TRY(kernel_reframe(kernel, level_factor(track->level), 0, DEBLUR_MAX_KERNEL_SIDE - 2, error));
    (*kernel)->family = DEBLUR_SHAKE;
    return kernel_finish(kernel, error, "camera shake %d x %d", (*kernel)->width, (*kernel)->height);
}
