#include "correct/views.h"

#include <stdlib.h>

#include "blur/convolve.h"
#include "blur/kernel.h"
#include "core/threads.h"
#include "image/inpaint.h"
#include "likelihood/richardson_lucy.h"

enum { CAUTIOUS_FILTER, BOLD_FILTER, SCRATCH, SPECTRA };
/* These planes follow the views. */
enum { LIGHT, LUCY_SCRATCH, SPARE_PLANES = LUCY_SCRATCH + LUCY_SCRATCH_PLANES };

static float *spectrum_of(const Views *views, int index)
{
    return views->spectra + (size_t)index * views->fft->size;
}

static float *plane_of(const Views *views, ViewId view, int channel)
{
    return views->planes + (size_t)(channel * VIEW_COUNT + view) * views->fft->pixels;
}

static float *spare_plane(const Views *views, int index)
{
    return plane_of(views, 0, views->restoration->shot->channels) + (size_t)index * views->fft->pixels;
}

static void make_filters(const Views *views)
{
    const DeblurKernel *kernel = views->restoration->kernel;
    /* A longer blur passes less of every frequency, so e falls with the number of its weights. */
    const float caution = (float)(0.15 / sqrt(kernel_spread(kernel))), boldness = caution / 8;
    float *transfer = spectrum_of(views, SCRATCH), *cautious = spectrum_of(views, CAUTIOUS_FILTER),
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
    views->planes = fft_new_planes(views->fft, VIEW_COUNT * restoration->shot->channels + SPARE_PLANES);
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
 * shot says nothing, and is NaN for now. */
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
            y[k] = own->flags && own->flags[place] ? NAN : as_shown(own, shot[place]);
            light[k] = tone_to_work(&own->light, restored);
        }
    }
}

static bool is_seen(const Restoration *restoration, DeblurRegion known, int x, int y)
{
    return region_holds(known, x, y) &&
           !(restoration->flags && restoration->flags[at(x, y, restoration->shot->width)]);
}

/* From k * x in light to k * x as shown. */
static void show_plane(const Views *views, float *plane)
{
    const int width = views->fft->width;
#pragma omp parallel for num_threads(team_size())
    for (int v = 0; v < views->fft->height; v++) {
        float *row = plane + at(0, v, width);
        tone_row_to_file(&views->restoration->light, row, row, width);
        for (int u = 0; u < width; u++)
            row[u] = as_shown(views->restoration, row[u]);
    }
}

/* A flagged pixel gets k * x, and the residual of its surroundings. So it leaves no speck in a shot that is
 * given back, however wrong the kernel. */
static bool fill_flagged(const Views *views, float *y, const float *reblurred)
{
    float *residual = spare_plane(views, LUCY_SCRATCH), *trust = spare_plane(views, LIGHT);
    for (size_t k = 0; k < views->fft->pixels; k++) {
        trust[k] = !isnan(y[k]);
        residual[k] = y[k] - reblurred[k];
    }
    if (!inpaint(residual, trust, views->fft->width, views->fft->height))
        return false;
    for (size_t k = 0; k < views->fft->pixels; k++)
        y[k] = trust[k] > 0 ? y[k] : clamp_unit(reblurred[k] + residual[k]);
    return true;
}

/* From k * x to y - k * x. It is 0 where light falls in from beyond the solved part, or beyond the plane. */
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
        for (int u = 0; u < width; u++)
            row[u] = is_seen(own, known, left + u, top + v) ? y[u] - row[u] : 0;
    }
}

static bool make_linear_views(const Views *views, const Blur *blur, int channel, int left, int top)
{
    const float *x = plane_of(views, VIEW_RESULT, channel);
    float *cautious = plane_of(views, VIEW_CAUTIOUS, channel), *bold = plane_of(views, VIEW_BOLD, channel),
          *scratch = spectrum_of(views, SCRATCH);
    blur_forward(blur, channel, bold, cautious);
    show_plane(views, bold);
    if (views->restoration->flags && !fill_flagged(views, plane_of(views, VIEW_SHOT, channel), bold))
        return false;
    convolve_plane(views->fft, cautious, spectrum_of(views, CAUTIOUS_FILTER), x, scratch);
    take_residual(views, channel, left, top);
    convolve_plane(views->fft, bold, spectrum_of(views, BOLD_FILTER), bold, scratch);
    for (size_t k = 0; k < views->fft->pixels; k++)
        bold[k] += x[k];
    return true;
}

static void make_lucy_view(const Views *views, Blur *blur, int channel, int left, int top)
{
    const int iterations = 10;
    const float dark = 0.003F;         /* keeps the noise of black from ruling */
    const float lowest_clipped = 0.8F; /* as a JPEG leaves a clipped streak */
    const Restoration *own = views->restoration;
    const Fft *fft = views->fft;
    const DeblurKernel *kernel = own->blurs[channel];
    const DeblurRegion known =
        region_intersect(own->solved, region_grow((DeblurRegion){left, top, fft->width, fft->height},
                                                  -kernel->width / 2, -kernel->height / 2));
    const float *y = plane_of(views, VIEW_SHOT, channel);
    float *z = plane_of(views, VIEW_LUCY, channel), *light = spare_plane(views, LIGHT);
#pragma omp parallel for num_threads(team_size())
    for (int v = 0; v < fft->height; v++)
        for (int u = 0; u < fft->width; u++) {
            const ptrdiff_t k = at(u, v, fft->width);
            z[k] = y[k] * y[k] + dark;
            light[k] = is_seen(own, known, left + u, top + v) ? z[k] : NAN;
        }
    const RichardsonLucy lucy = {.count = 1,
                                 .blurs = {blur},
                                 .clip_levels = {lowest_clipped},
                                 .data = light,
                                 .channel = channel,
                                 .least = dark / 4,
                                 .scratch = spare_plane(views, LUCY_SCRATCH)};
    richardson_lucy_iterate(&lucy, iterations, z);
    for (size_t k = 0; k < fft->pixels; k++)
        z[k] = sqrtf(clamp_unit(z[k] - dark));
}

bool views_fill(const Views *views, int left, int top)
{
    const Restoration *own = views->restoration;
    const DeblurRegion plane = {left - views->margin_x, top - views->margin_y, views->fft->width,
                                views->fft->height};
    Blur *blur = channel_blur_new(own->blurs, own->shot->channels, views->fft,
                                  (FrameWindow){plane, own->shot->width, own->shot->height});
    bool sound = blur != NULL;
    for (int c = 0; sound && c < own->shot->channels; c++) {
        read_planes(views, c, plane.x, plane.y);
        sound = make_linear_views(views, blur, c, plane.x, plane.y);
        if (sound)
            make_lucy_view(views, blur, c, plane.x, plane.y);
    }
    blur_free(blur);
    return sound;
}

const float *views_row(const Views *views, ViewId view, int channel, int y)
{
    return plane_of(views, view, channel) + at(views->margin_x, views->margin_y + y, views->fft->width);
}
