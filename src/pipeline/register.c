#include "pipeline/register.h"

#include <stdlib.h>

#include "blur/kernel.h"
#include "blur/psf.h"
#include "core/memory.h"
#include "core/numeric.h"
#include "measure/registration.h"

static DeblurStatus warp_shot(Observation *shot, const Homography *map, RegisteredShot *registered,
                              DeblurError *error)
{
    const Point middle = image_middle(shot->image), shift = homography_shift(map, middle);
    double d[4];
    homography_jacobian(map, middle.x, middle.y, d);
    registered->shift_x = shift.x;
    registered->shift_y = shift.y;
    registered->turn = atan2(d[1] - d[2], d[0] + d[3]) * 180 / M_PI;
    const double determinant = d[0] * d[3] - d[1] * d[2];
    const double inverse[4] = {d[3] / determinant, -d[1] / determinant, -d[2] / determinant,
                               d[0] / determinant};
    TRY(memory_check(sizeof(float) * (double)image_samples(shot->image), "lining up a shot", error));
    TRY(image_warp(shot->image, map, &registered->image, error));
    TRY(psf_transform(shot->kernel, inverse, &registered->kernel, error));
    shot->image = registered->image;
    shot->kernel = registered->kernel;
    return DEBLUR_OK;
}

/* The flags of the shot as it is now. */
static DeblurStatus carry_flags(Observation *shot, const Registration *registration,
                                RegisteredShot *registered, DeblurError *error)
{
    const DeblurImage *image = shot->image, *moved = registration->moved;
    const DeblurRegion whole =
        region_grow(image_region(image), registration->is_shift ? 0 : -1, registration->is_shift ? 0 : -1);
    registered->flags = allocate(image_pixels(image), 1);
    if (!registered->flags)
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
            registered->flags[at(x, y, image->width)] =
                has_moved || !region_holds(whole, column, row) ? PIXEL_MISSING
                : shot->flags                                  ? shot->flags[at(column, row, image->width)]
                                                               : 0;
        }
    shot->flags = registered->flags;
    return DEBLUR_OK;
}

static DeblurStatus follow(Observation *shot, const Registration *registration, RegisteredShot *registered,
                           DeblurError *error)
{
    const Point shift = homography_shift(&registration->map, image_middle(shot->image));
    if (!registration->is_shift)
        TRY(warp_shot(shot, &registration->map, registered, error));
    shot->shift_x = registration->is_shift ? shift.x : 0;
    shot->shift_y = registration->is_shift ? shift.y : 0;
    shot->exposure = registration->exposure;
    registered->moved = registration->moved_share;
    return registration->is_shift && !registration->moved
               ? DEBLUR_OK
               : carry_flags(shot, registration, registered, error);
}

DeblurStatus register_to_first(const Observation *first, Observation *shot, RegisteredShot *registered,
                               double *correlation, DeblurError *error)
{
    const double least_correlation = 0.5, clear_correlation = 0.8, least_sample_correlation = 0.75,
                 most_moved = 0.7;
    Registration registration;
    DeblurStatus status = register_shot(first, shot, &registration, error);
    *correlation = registration.sample_correlation;
    /* Where the shapes leave a doubt, the samples that did not move must agree. */
    registered->stray = registration.correlation < least_correlation ||
                        registration.moved_share > most_moved ||
                        (registration.correlation < clear_correlation &&
                         *correlation < least_sample_correlation * (1 - registration.moved_share));
    if (!status && !registered->stray)
        status = follow(shot, &registration, registered, error);
    deblur_image_free(registration.moved);
    return status;
}

DeblurStatus check_scene(const Observation *first, Observation shot, bool *stray, DeblurError *error)
{
    RegisteredShot registered = {0};
    double correlation;
    const DeblurStatus status = register_to_first(first, &shot, &registered, &correlation, error);
    *stray = registered.stray;
    registered_shot_free(&registered);
    return status;
}

void registered_shot_free(RegisteredShot *registered)
{
    deblur_image_free(registered->image);
    deblur_kernel_free(registered->kernel);
    free(registered->flags);
}
