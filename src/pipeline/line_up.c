#include "pipeline/line_up.h"

#include <stdlib.h>

#include "blur/grid.h"
#include "blur/kernel.h"
#include "core/memory.h"
#include "core/numeric.h"
#include "measure/align.h"
#include "measure/registration.h"

typedef struct Warp {
    const DeblurKernel *kernel;
    double inverse[4]; /* of the map's derivative */
} Warp;

static DeblurStatus warp_kernel(const void *context, int index, DeblurKernel **kernel, DeblurError *error)
{
    const Warp *warp = context;
    return kernel_transform(grid_kernel(warp->kernel, index), warp->inverse, kernel, error);
}

static DeblurStatus warp_shot(Observation *shot, const Homography *map, LinedUp *lined_up, DeblurError *error)
{
    const double middle_x = (shot->image->width - 1) / 2.0, middle_y = (shot->image->height - 1) / 2.0;
    double d[4];
    homography_jacobian(map, middle_x, middle_y, d);
    homography_apply(map, middle_x, middle_y, &lined_up->shift_x, &lined_up->shift_y);
    lined_up->shift_x -= middle_x;
    lined_up->shift_y -= middle_y;
    lined_up->turn = atan2(d[1] - d[2], d[0] + d[3]) * 180 / M_PI;
    const double determinant = d[0] * d[3] - d[1] * d[2];
    const Warp warp = {shot->kernel,
                       {d[3] / determinant, -d[1] / determinant, -d[2] / determinant, d[0] / determinant}};
    TRY(memory_check(sizeof(float) * (double)image_samples(shot->image), "lining up a shot", error));
    TRY(image_warp(shot->image, map, &lined_up->image, error));
    TRY(grid_make(grid_columns(shot->kernel), grid_rows(shot->kernel), warp_kernel, &warp, &lined_up->kernel,
                  error));
    shot->image = lined_up->image;
    shot->kernel = lined_up->kernel;
    return DEBLUR_OK;
}

/* The flags of the shot as it is now. */
static DeblurStatus carry_flags(Observation *shot, const Registration *registration, LinedUp *lined_up,
                                DeblurError *error)
{
    const DeblurImage *image = shot->image, *moved = registration->moved;
    const DeblurRegion whole =
        region_grow(image_region(image), registration->is_shift ? 0 : -1, registration->is_shift ? 0 : -1);
    lined_up->flags = allocate(image_pixels(image), 1);
    if (!lined_up->flags)
        return FAIL_MEMORY(error);
    for (int y = 0; y < image->height; y++)
        for (int x = 0; x < image->width; x++) {
            double u = x, v = y;
            if (!registration->is_shift)
                homography_apply(&registration->map, x, y, &u, &v);
            const int column = (int)lround(clamp(u, -1, image->width)),
                      row = (int)lround(clamp(v, -1, image->height));
            const bool has_moved =
                moved &&
                moved->samples[at(
                    clamp_int((int)((x - shot->shift_x) / registration->factor), 0, moved->width - 1),
                    clamp_int((int)((y - shot->shift_y) / registration->factor), 0, moved->height - 1),
                    moved->width)] > 0;
            lined_up->flags[at(x, y, image->width)] =
                has_moved || !region_holds(whole, column, row) ? PIXEL_MISSING
                : shot->flags                                  ? shot->flags[at(column, row, image->width)]
                                                               : 0;
        }
    shot->flags = lined_up->flags;
    return DEBLUR_OK;
}

static DeblurStatus follow(const Observation *first, Observation *shot, const Registration *registration,
                           LinedUp *lined_up, double *likeness, DeblurError *error)
{
    if (!registration->is_shift)
        TRY(warp_shot(shot, &registration->map, lined_up, error));
    TRY(align_shot(first, shot, likeness, error));
    if (!registration
             ->is_shift) /* the homography has seen the whole frame, and was not swayed by what moved */
        shot->shift_x = shot->shift_y = 0;
    lined_up->moved = registration->moved_share;
    return registration->is_shift && !registration->moved ? DEBLUR_OK
                                                          : carry_flags(shot, registration, lined_up, error);
}

DeblurStatus line_up(const Observation *first, Observation *shot, LinedUp *lined_up, double *likeness,
                     DeblurError *error)
{
    const double least_likeness = 0.5, clear_likeness = 0.8, least_correlation = 0.75, most_moved = 0.7;
    Registration registration;
    DeblurStatus status = register_shot(first, shot, &registration, error);
    *likeness = registration.likeness;
    lined_up->stray = registration.likeness < least_likeness || registration.moved_share > most_moved;
    if (!status && !lined_up->stray)
        status = follow(first, shot, &registration, lined_up, likeness, error);
    /* Where the shapes leave a doubt, or are too small to tell, the samples that did not move must agree. */
    const bool is_proven = registration.likeness >= clear_likeness && registration.likeness < 1;
    lined_up->stray |= !is_proven && *likeness < least_correlation * (1 - registration.moved_share);
    deblur_image_free(registration.moved);
    return status;
}

DeblurStatus check_scene(const Observation *first, Observation shot, bool *stray, DeblurError *error)
{
    LinedUp lined_up = {0};
    double likeness;
    const DeblurStatus status = line_up(first, &shot, &lined_up, &likeness, error);
    *stray = lined_up.stray;
    lined_up_free(&lined_up);
    return status;
}

void lined_up_free(LinedUp *lined_up)
{
    deblur_image_free(lined_up->image);
    deblur_kernel_free(lined_up->kernel);
    free(lined_up->flags);
}
