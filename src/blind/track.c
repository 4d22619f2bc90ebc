#include "blind/track.h"

#include <stdlib.h>

#include "blind/estimator.h"
#include "blind/kernel_shape.h"
#include "blur/kernel.h"
#include "core/numeric.h"

enum { LEAST_MARGIN = 5, USUAL_PIXELS = 100000 };

int level_where(const Pyramid *pyramid, double length, double pixels)
{
    return clamp_int((int)ceil(2 * log2(length / pixels)), 0, pyramid->count - 1);
}

static DeblurStatus refine_at_level(Track *track, const Pyramid *pyramid, double zoom, double pixels,
                                    int rounds, DeblurError *error)
{
    const double room_to_grow = 0.3, faintest = 0.02;
    const DeblurImage *grey = pyramid->levels[track->level].grey;
    const double widest = fmin(min_int(grey->width, grey->height) / 3.5,
                               (DEBLUR_MAX_KERNEL_SIDE - 8) / level_factor(track->level));
    TRY(kernel_reframe(&track->kernel, zoom,
                       LEAST_MARGIN + (int)(room_to_grow * kernel_extent(track->kernel)),
                       max_int((int)widest, SMALLEST_FRAME), error));
    const ViewSize size = {fmax(pixels, square(4 * kernel_extent(track->kernel))), track->kernel->width,
                           track->kernel->height};
    View view;
    DeblurStatus status = pyramid_view(pyramid, track->level, size, &view, error);
    if (!status)
        status = improve_kernel(track->kernel, &view, rounds, &(double){0}, error);
    free(view.grey);
    TRY(status);
    TRY(kernel_prune(track->kernel, faintest, error));
    return kernel_reframe(&track->kernel, 1, 0, DEBLUR_MAX_KERNEL_SIDE, error);
}

DeblurStatus track_follow(Track *track, const Pyramid *pyramid, SearchBudget budget, Progress *progress,
                          DeblurError *error)
{
    for (double zoom = 1; progress_advance(progress, 0, NULL); zoom = M_SQRT2, track->level--) {
        const bool is_last =
            track->level <= budget.finest || M_SQRT2 * zoom * kernel_extent(track->kernel) > budget.widest;
        const bool is_known = zoom == 1 && track->is_fitted;
        /* A small level costs little, and decides most. */
        const bool is_small = image_pixels(pyramid->levels[track->level].grey) < USUAL_PIXELS;
        const int usual_rounds = 3, further = is_small ? 2 : 0;
        track->is_fitted = true;
        if (is_last && budget.rounds)
            return refine_at_level(track, pyramid, zoom, budget.pixels, budget.rounds + further, error);
        if (!is_known)
            TRY(refine_at_level(track, pyramid, zoom, USUAL_PIXELS, usual_rounds + further, error));
        if (is_last)
            break;
    }
    return DEBLUR_OK;
}

DeblurStatus kernel_to_full_scale(DeblurKernel **kernel, int level, DeblurError *error)
{
    if (level > 0)
        TRY(kernel_thin(kernel, error));
    TRY(kernel_zoom(kernel, level_factor(level), 0, DEBLUR_MAX_KERNEL_SIDE - 2, error));
    (*kernel)->family = DEBLUR_SHAKE;
    (*kernel)->uncertainty = USUAL_UNCERTAINTY;
    return kernel_finish(kernel, error, "camera shake %d x %d", (*kernel)->width, (*kernel)->height);
}

DeblurStatus track_kernel(const Track *track, DeblurKernel **kernel, DeblurError *error)
{
    TRY(kernel_copy(track->kernel, kernel, error));
    return kernel_to_full_scale(kernel, track->level, error);
}
