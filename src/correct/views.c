#include "correct/views.h"

#include <stdlib.h>

#include "blur/convolve.h"
#include "blur/kernel.h"
#include "blur/varying.h"
#include "core/threads.h"

enum { TRANSFER, CAUTIOUS_FILTER, BOLD_FILTER, SCRATCH, SPECTRA };

static float *spectrum_of(const Views *views, int index)
{
    return views->spectra + (size_t)index * views->fft->size;
}

static float *plane_of(const Views *views, ViewId view, int channel)
{
    return views->planes + (size_t)(channel * VIEW_COUNT + view) * views->fft->pixels;
}

static void make_filters(const Views *views)
{
    const DeblurKernel *kernel = views->restoration->kernel;
    /* A longer blur passes less of every frequency, so e falls with the number of its weights. */
    const float caution = (float)(0.15 / sqrt(kernel_spread(kernel))), boldness = caution / 8;
    float *transfer = spectrum_of(views, TRANSFER), *cautious = spectrum_of(views, CAUTIOUS_FILTER),
          *bold = spectrum_of(views, BOLD_FILTER);
    transfer_function(views->fft, kernel, views->planes, transfer);
    for (size_t k = 0; k < views->fft->size; k += 2) {
        const float power = transfer[k] * transfer[k] + transfer[k + 1] * transfer[k + 1];
        cautious[k] = (1 + caution) * power / (power + caution);
        bold[k] = transfer[k] / (power + boldness);
        bold[k + 1] = -transfer[k + 1] / (power + boldness);
    }
}

bool views_init(Views *views, const Restoration *restoration, int width, int height)
{
    const int least_margin = 16;
    *views = (Views){
        restoration,
        .margin_x = least_margin + max_int(restoration->kernel->width, restoration->blurs[0]->width),
        .margin_y = least_margin + max_int(restoration->kernel->height, restoration->blurs[0]->height)};
    views->fft = fft_new(fft_good_size(width + 2 * views->margin_x),
                         fft_good_size(height + 2 * views->margin_y), team_size());
    if (!views->fft)
        return false;
    views->planes = fft_new_planes(views->fft, VIEW_COUNT * restoration->shot->channels);
    views->spectra = fft_new_spectra(views->fft, SPECTRA);
    if (!views->planes || !views->spectra)
        return false;
    make_filters(views);
    return true;
}

void views_free(Views *views)
{
    free(views->planes);
    free(views->spectra);
    fft_free(views->fft);
}

/* The plane of the cautious view gets the result's light, which no white cuts off. A flagged pixel of the
 * shot says nothing, so the result stands in for it. */
static void read_planes(const Views *views, int channel, int left, int top)
{
    const Restoration *own = views->restoration;
    const DeblurRegion solved = own->solved;
    const float *shot = image_plane(own->shot, channel), *result = image_plane(own->result, channel);
    float *x = plane_of(views, VIEW_RESULT, channel), *y = plane_of(views, VIEW_SHOT, channel),
          *light = plane_of(views, VIEW_CAUTIOUS, channel);
#pragma omp parallel for num_threads(team_size())
    for (int v = 0; v < views->fft->height; v++) {
        const int row = solved.y + mirror(top + v - solved.y, solved.height);
        for (int u = 0; u < views->fft->width; u++) {
            const int column = region_holds(solved, left + u, row)
                                   ? left + u
                                   : solved.x + mirror(left + u - solved.x, solved.width);
            const ptrdiff_t k = at(u, v, views->fft->width), place = at(column, row, own->shot->width);
            const float restored = result[at(column - own->frame.x, row - own->frame.y, own->frame.width)];
            x[k] = as_shown(own, restored);
            y[k] = own->flags && own->flags[place] ? x[k] : as_shown(own, shot[place]);
            light[k] = tone_to_work(&own->light, restored);
        }
    }
}

/* From x in light, in the plane of the cautious view, to k * x in that of the bold one. */
static bool blur_again(const Views *views, int channel, int left, int top)
{
    const Restoration *own = views->restoration;
    const float *light = plane_of(views, VIEW_CAUTIOUS, channel);
    float *blurred = plane_of(views, VIEW_BOLD, channel);
    if (own->blurs[channel] == own->kernel) {
        convolve_plane(views->fft, blurred, spectrum_of(views, TRANSFER), light, spectrum_of(views, SCRATCH));
        return true;
    }
    const int width = views->fft->width, height = views->fft->height;
    VaryingBlur *blur = varying_blur_new(
        own->blurs[channel],
        (PlaneInFrame){width, height, {left, top, width, height}, own->shot->width, own->shot->height});
    if (!blur)
        return false;
    varying_blur_apply(blur, blurred, light);
    varying_blur_free(blur);
    return true;
}

/* From k * x in light to y - k * x as shown. It is 0 where light falls in from beyond the solved part, or
 * beyond the plane. */
static void take_residual(const Views *views, int channel, int left, int top)
{
    const Restoration *own = views->restoration;
    const int width = views->fft->width;
    const DeblurRegion read =
        region_intersect(own->solved, (DeblurRegion){left, top, width, views->fft->height});
    const DeblurRegion known =
        region_grow(read, -own->blurs[channel]->width / 2, -own->blurs[channel]->height / 2);
#pragma omp parallel for num_threads(team_size())
    for (int v = 0; v < views->fft->height; v++) {
        float *row = plane_of(views, VIEW_BOLD, channel) + at(0, v, width);
        const float *y = plane_of(views, VIEW_SHOT, channel) + at(0, v, width);
        tone_row_to_file(&own->light, row, row, width);
        for (int u = 0; u < width; u++) {
            const bool is_known = region_holds(known, left + u, top + v) &&
                                  !(own->flags && own->flags[at(left + u, top + v, own->shot->width)]);
            row[u] = is_known ? y[u] - as_shown(own, row[u]) : 0;
        }
    }
}

bool views_fill(const Views *views, int left, int top)
{
    Fft *fft = views->fft;
    float *scratch = spectrum_of(views, SCRATCH);
    for (int c = 0; c < views->restoration->shot->channels; c++) {
        const float *x = plane_of(views, VIEW_RESULT, c);
        float *bold = plane_of(views, VIEW_BOLD, c);
        read_planes(views, c, left - views->margin_x, top - views->margin_y);
        if (!blur_again(views, c, left - views->margin_x, top - views->margin_y))
            return false;
        convolve_plane(fft, plane_of(views, VIEW_CAUTIOUS, c), spectrum_of(views, CAUTIOUS_FILTER), x,
                       scratch);
        take_residual(views, c, left - views->margin_x, top - views->margin_y);
        convolve_plane(fft, bold, spectrum_of(views, BOLD_FILTER), bold, scratch);
        for (size_t k = 0; k < fft->pixels; k++)
            bold[k] += x[k];
    }
    return true;
}

const float *views_row(const Views *views, ViewId view, int channel, int y)
{
    return plane_of(views, view, channel) + at(views->margin_x, views->margin_y + y, views->fft->width);
}
