#include "blind/pyramid.h"

#include <stdlib.h>
#include <string.h>

#include "core/memory.h"
#include "core/numeric.h"
#include "image/resample.h"
#include "likelihood/samples.h"
#include "likelihood/working_copy.h"
#include "measure/grey.h"

enum { SMALLEST_LEVEL = 12, VIEW_PLANES = 3, BAND_ROWS = 64 };

double level_factor(int level)
{
    return exp2(level / 2.0);
}

/* `band` is a copy of the rows of the inner region from `top` on. */
static DeblurStatus read_shares(const Observation *shot, const DeblurImage *band, int top, float clip_level,
                                PyramidLevel *level, DeblurError *error)
{
    const DeblurRegion region = shot->inner;
    for (int y = 0; y < band->height; y++)
        for (int x = 0; x < band->width; x++) {
            const ptrdiff_t k = at(x, y, band->width);
            const bool clipped = image_plane(band, band->channels / 2)[k] >= 0.98F * clip_level ||
                                 image_luma(band, k) >= 0.93F * clip_level;
            const bool missing =
                shot->flags && shot->flags[at(region.x + x, region.y + top + y, shot->image->width)];
            if (!clipped && !missing)
                continue;
            DeblurImage **share = missing ? &level->missing : &level->clipped;
            if (!*share)
                TRY(deblur_image_new(region.width, region.height, 1, share, error));
            (*share)->samples[at(x, top + y, region.width)] = 1;
        }
    return DEBLUR_OK;
}

/* In bands, so that a large photo needs no copy in the other light. */
static DeblurStatus read_first_level(const Observation *shot, const Tone *tone, PyramidLevel *level,
                                     DeblurError *error)
{
    const DeblurRegion region = shot->inner;
    DeblurStatus status = deblur_image_new(region.width, region.height, 1, &level->grey, error);
    for (int top = 0; !status && top < region.height; top += BAND_ROWS) {
        DeblurImage *band;
        TRY(image_crop(
            shot->image,
            (DeblurRegion){region.x, region.y + top, region.width, min_int(BAND_ROWS, region.height - top)},
            &band, error));
        image_to_work(band, tone);
        grey_read(band, image_region(band), level->grey->samples + at(0, top, region.width), region.width);
        status = read_shares(shot, band, top, tone_to_work(tone, shot->clip_level), level, error);
        deblur_image_free(band);
    }
    return status;
}

DeblurStatus pyramid_in_light(Pyramid *pyramid, const Observation *shot, bool undoes_curve,
                              DeblurError *error)
{
    Tone tone;
    *pyramid = (Pyramid){.count = 1};
    TRY(memory_check(4 * sizeof(float) * (double)shot->inner.width * shot->inner.height,
                     "searching for the blur", error));
    TRY(tone_of_light(shot->image, undoes_curve, &tone, error));
    TRY(read_first_level(shot, &tone, pyramid->levels, error));
    const int side = min_int(shot->inner.width, shot->inner.height);
    while (pyramid->count < MAX_LEVELS && side / level_factor(pyramid->count) >= SMALLEST_LEVEL) {
        /* From four levels down, so that few filters add up. */
        const int index = pyramid->count++, source = max_int(index - 4, 0);
        const double factor = level_factor(index - source);
        const PyramidLevel *from = &pyramid->levels[source];
        PyramidLevel *to = &pyramid->levels[index];
        TRY(image_shrink(from->grey, factor, &to->grey, error));
        if (from->missing)
            TRY(image_shrink(from->missing, factor, &to->missing, error));
        if (from->clipped)
            TRY(image_shrink(from->clipped, factor, &to->clipped, error));
    }
    return DEBLUR_OK;
}

void pyramid_free(Pyramid *pyramid)
{
    for (int k = 0; k < pyramid->count; k++) {
        deblur_image_free(pyramid->levels[k].grey);
        deblur_image_free(pyramid->levels[k].missing);
        deblur_image_free(pyramid->levels[k].clipped);
    }
}

/* Scales the differences over four pixels to one size, so that the estimator suits faint pictures too. */
static void even_contrast(const View *view)
{
    const double usual_difference = 0.1, largest_gain = 100;
    double energy = 0, terms = 0;
    for (int y = 0; y + 4 < view->height; y++)
        for (int x = 0; x + 4 < view->width; x++, terms++) {
            const float *here = view->grey + at(x, y, view->width);
            energy += square(here[4] - *here) + square(here[at(0, 4, view->width)] - *here);
        }
    const double gain = energy > 0 ? fmin(usual_difference / sqrt(energy / terms), largest_gain) : 1;
    for (ptrdiff_t k = 0; k < at(0, view->height, view->width); k++)
        view->grey[k] *= (float)gain;
}

/* A few pixels beyond a quick size of the FFT would cost as much as a fifth more. */
static int side_beside(int side, int room)
{
    return room ? fft_nearest_good_size(side + room) - room : side;
}

static DeblurStatus view_new(DeblurRegion window, View *view, DeblurError *error)
{
    const size_t count = (size_t)at(0, window.height, window.width);
    *view =
        (View){window.width, window.height, allocate(count, VIEW_PLANES * sizeof(float)), .window = window};
    if (!view->grey)
        return FAIL_MEMORY(error);
    view->seen = view->grey + count;
    view->clipped = view->seen + count;
    return DEBLUR_OK;
}

DeblurStatus pyramid_view(const Pyramid *pyramid, int level, ViewSize size, View *view, DeblurError *error)
{
    const PyramidLevel *from = &pyramid->levels[level];
    const DeblurImage *grey = from->grey;
    DeblurRegion window = size.within.width ? size.within : image_region(grey);
    *view = (View){0};
    if (2.0 * window.width * window.height > size.pixels) {
        const int width = min_int(window.width, (int)fmax(sqrt(size.pixels), size.pixels / window.height)),
                  height = (int)fmin(window.height, size.pixels / width);
        if (!choose_windows(grey, window, side_beside(width, size.room_x), side_beside(height, size.room_y),
                            true, &window, 1))
            return FAIL_MEMORY(error);
    }
    TRY(view_new(window, view, error));
    if (from->clipped)
        grey_read(from->clipped, window, view->clipped, window.width);
    grey_read(grey, window, view->grey, window.width);
    for (int y = 0; y < window.height; y++)
        for (int x = 0; x < window.width; x++) {
            const ptrdiff_t place = at(window.x + x, window.y + y, from->grey->width);
            view->seen[at(x, y, window.width)] = !from->missing || from->missing->samples[place] < 0.1F;
        }
    even_contrast(view);
    return DEBLUR_OK;
}

DeblurStatus view_crop(const View *view, DeblurRegion region, View *part, DeblurError *error)
{
    TRY(view_new(
        (DeblurRegion){view->window.x + region.x, view->window.y + region.y, region.width, region.height},
        part, error));
    for (int plane = 0; plane < VIEW_PLANES; plane++)
        for (int y = 0; y < region.height; y++)
            memcpy(part->grey + at(0, plane * region.height + y, region.width),
                   view->grey + at(region.x, plane * view->height + region.y + y, view->width),
                   (size_t)region.width * sizeof(float));
    return DEBLUR_OK;
}

void view_to_plane(const View *view, const Fft *fft, float *plane)
{
    for (int y = 0; y < fft->height; y++)
        for (int x = 0; x < fft->width; x++)
            plane[at(x, y, fft->width)] =
                x < view->width && y < view->height ? view->grey[at(x, y, view->width)] : NAN;
    bridge_gaps(fft, plane);
}
