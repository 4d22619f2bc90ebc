#include "estimate/depth.h"

#include "blur/grid.h"
#include "core/numeric.h"
#include "core/progress.h"
#include "estimate/thresholds.h"

enum { SIDE = 4, PLACES = SIDE * SIDE, LARGEST_WINDOW = 128, SMALLEST_WINDOW = 64 };

static const double sizes[] = {1, 0.65, 1.4}; /* of the disk that was found */

static void place_windows(const DeblurImage *shot, int side, Trial *trial)
{
    *trial = (Trial){.count = PLACES};
    for (int k = 0; k < PLACES; k++) {
        const FramePoint point = grid_point(SIDE, SIDE, k);
        trial->windows[k] = (DeblurRegion){(int)(point.x * (shot->width - side)),
                                           (int)(point.y * (shot->height - side)), side, side};
    }
}

/* Returns what the choice gains over the first disk, in dB. */
static double choose_disks(const Trial *trials, DeblurKernel *const *disks, const DeblurKernel **chosen)
{
    Evidence best[PLACES];
    for (int k = 0; k < PLACES; k++) {
        double highest = -INFINITY;
        for (int i = 0; i < LENGTH(sizes); i++) {
            const double gain = forecast_from(&trials[i].evidence[k], 1, disks[i]).corrected_gain +
                                (i ? 0 : LEAD_OF_USUAL_DISK);
            if (i == 0 || gain > highest) {
                highest = gain;
                best[k] = trials[i].evidence[k];
                chosen[k] = disks[i];
            }
        }
    }
    return forecast_from(best, PLACES, *disks).corrected_gain -
           forecast_from(trials->evidence, PLACES, *disks).corrected_gain;
}

static DeblurStatus try_disks(const Analysis *analysis, const DeblurOptions *options, Hypothesis *disk,
                              DeblurKernel **disks, DeblurError *error)
{
    const DeblurImage *shot = analysis->image;
    const int side = min_int(min_int(shot->width, shot->height) / SIDE, LARGEST_WINDOW);
    Trial trials[LENGTH(sizes)];
    if (side < max_int(SMALLEST_WINDOW, 4 * disk->kernel->width))
        return DEBLUR_OK;
    for (int i = 0; i < LENGTH(sizes); i++) {
        Stage stage = {options, (double)i / LENGTH(sizes), (i + 1.0) / LENGTH(sizes)};
        const DeblurOptions own = stage_options(&stage);
        place_windows(shot, side, &trials[i]);
        TRY(deblur_kernel_disk(round(100 * sizes[i] * disk->kernel->size) / 100, &disks[i], error));
        disks[i]->uncertainty = disk->kernel->uncertainty;
        TRY(run_trial(analysis, &own, (Hypothesis){disks[i], disk->linear}, &trials[i], error));
        if (trials[i].is_by_channel) /* which a grid would lose */
            return DEBLUR_OK;
    }
    const DeblurKernel *chosen[PLACES];
    const double lead = choose_disks(trials, disks, chosen);
    if (!(lead > LEAD_FOR_DEPTH))
        return DEBLUR_OK;
    DeblurKernel *grid;
    TRY(deblur_kernel_grid(SIDE, SIDE, chosen, &grid, error));
    TRY(grid_set_main(&grid, disk->kernel, error));
    deblur_kernel_free(disk->kernel);
    disk->kernel = grid;
    disk->gain += lead;
    return DEBLUR_OK;
}

DeblurStatus follow_depth(const Analysis *analysis, const DeblurOptions *options, Hypothesis *disk,
                          DeblurError *error)
{
    if (!disk || disk->kernel->family != DEBLUR_DISK || options->uniform || analysis->sharpness > 0 ||
        spectral_has_rings(&analysis->spectrum))
        return DEBLUR_OK;
    DeblurKernel *disks[LENGTH(sizes)] = {0};
    const DeblurStatus status = try_disks(analysis, options, disk, disks, error);
    for (int i = 0; i < LENGTH(sizes); i++)
        deblur_kernel_free(disks[i]);
    return status;
}
