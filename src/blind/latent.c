#include "blind/latent.h"

#include <stdlib.h>
#include <string.h>

#include "blind/estimator_models.h"
#include "core/numeric.h"
#include "core/threads.h"

bool latent_init(Latent *latent, const View *view, int room_x, int room_y)
{
    Fft *fft =
        fft_new(fft_good_size(view->width + room_x), fft_good_size(view->height + room_y), team_size());
    *latent = (Latent){view->width, view->height,
                       network_new(picture_model(), divide_up(view->width, 2), divide_up(view->height, 2)),
                       fft ? fft_new_planes(fft, 4) : NULL};
    if (!unblurring_init(&latent->filters, fft) || !fft || !latent->network || !latent->shot)
        return false;
    latent->seen = latent->shot + fft->pixels;
    latent->clipped = latent->seen + fft->pixels;
    latent->x = latent->clipped + fft->pixels;
    latent->to_fit = latent->filters.views;
    latent->edge_trust = latent->to_fit + fft->pixels;
    latent->data_trust = latent->edge_trust + fft->pixels;
    view_to_plane(view, fft, latent->shot);
    double mean = 0;
    for (int y = 0; y < view->height; y++)
        for (int x = 0; x < view->width; x++) {
            mean += view->grey[at(x, y, view->width)] / view->width / view->height;
            latent->seen[at(x, y, fft->width)] = view->seen[at(x, y, view->width)];
            latent->clipped[at(x, y, fft->width)] = view->clipped[at(x, y, view->width)];
        }
    for (size_t k = 0; k < fft->pixels; k++)
        latent->x[k] = latent->shot[k] -= (float)mean;
    return true;
}

void latent_free(Latent *latent)
{
    unblurring_free(&latent->filters);
    network_free(latent->network);
    free(latent->shot);
}

/* The shot fades in from the view's rim, where light from beyond it would ring. */
static float fade(int place, int side, float reach)
{
    const float share = ((float)min_int(place, side - 1 - place) + 0.5F) / reach;
    return share < 1 ? share : 1;
}

static float taper_at(const Latent *latent, int x, int y, float reach)
{
    return latent->seen[at(x, y, latent->filters.fft->width)] * fade(x, latent->width, reach) *
           fade(y, latent->height, reach);
}

static float reach_of(double spread)
{
    return (float)(2 + sqrt(spread));
}

void latent_residual(const Latent *latent, double spread, float *blurred)
{
    const Fft *fft = latent->filters.fft;
    const float reach = reach_of(spread);
    for (int v = 0; v < fft->height; v++)
        for (ptrdiff_t u = 0, k = at(0, v, fft->width); u < fft->width; u++, k++)
            blurred[k] =
                latent->seen[k] > 0 ? taper_at(latent, (int)u, v, reach) * (latent->shot[k] - blurred[k]) : 0;
}

static float *in_cell(const FeatureMap *map, int x, int y)
{
    return feature_at(map, x / 2, y / 2) + at(x % 2, y % 2, 2);
}

static void fill_row(const Latent *latent, int y, float reach)
{
    const FeatureMap *input = &latent->network->input;
    for (int x = 0; x < latent->width; x++) {
        const ptrdiff_t k = at(x, y, latent->filters.fft->width);
        const float base = latent->to_fit[k];
        const float values[PICTURE_INPUTS] = {[IN_BASE] = base,
                                              [IN_SHOT] = latent->shot[k] - base,
                                              [IN_CAUTIOUS] = latent->edge_trust[k] - base,
                                              [IN_BOLD] = latent->data_trust[k] - base,
                                              [IN_LAST] = latent->x[k] - base,
                                              [IN_CLIPPED] = latent->clipped[k],
                                              [IN_UNSEEN] = 1 - taper_at(latent, x, y, reach)};
        for (int view = 0; view < PICTURE_INPUTS; view++)
            in_cell(input, x, y)[4L * view] = values[view];
    }
}

static void read_row(const Latent *latent, int y, float reach)
{
    const float largest = 3; /* the shares grow with the views, so a lamp could feed on itself */
    for (int x = 0; x < latent->filters.fft->width; x++) {
        const ptrdiff_t k = at(x, y, latent->filters.fft->width);
        latent->x[k] = latent->to_fit[k];
        if (x >= latent->width || y >= latent->height)
            continue;
        const float *in = in_cell(&latent->network->input, x, y),
                    *out = in_cell(&latent->network->output, x, y);
        latent->x[k] += out[OUT_FREE];
        for (int view = IN_SHOT; view <= IN_BOLD; view++)
            latent->x[k] += out[4L * view] * in[4L * view];
        latent->to_fit[k] = latent->x[k] + out[4L * OUT_FURTHER];
        latent->x[k] = fminf(fmaxf(latent->x[k], -largest), largest);
        const float taper = taper_at(latent, x, y, reach);
        latent->edge_trust[k] = taper * logistic(out[4L * OUT_EDGE_TRUST]);
        latent->data_trust[k] = taper * logistic(out[4L * OUT_DATA_TRUST]);
    }
}

void latent_look(Latent *latent, double spread)
{
    const float reach = reach_of(spread);
#pragma omp parallel for num_threads(team_size())
    for (int y = 0; y < latent->height; y++)
        fill_row(latent, y, reach);
    fill_constant_inputs(&latent->network->input, 4 * PICTURE_INPUTS, 0, spread);
    network_run(latent->network);
#pragma omp parallel for num_threads(team_size())
    for (int y = 0; y < latent->filters.fft->height; y++)
        read_row(latent, y, reach);
}

void latent_slopes(const Latent *latent, const float *blurred, int axis, float *edges, float *misses)
{
    const Fft *fft = latent->filters.fft;
    const ptrdiff_t step = axis ? fft->width : 1;
    memset(edges, 0, fft->pixels * sizeof(float));
    memset(misses, 0, fft->pixels * sizeof(float));
    for (int y = 0; y + 1 < latent->height; y++)
        for (ptrdiff_t k = at(0, y, fft->width); k < at(latent->width - 1, y, fft->width); k++) {
            edges[k] = latent->edge_trust[k] * (latent->to_fit[k + step] - latent->to_fit[k]);
            misses[k] = latent->data_trust[k] *
                        ((latent->shot[k + step] - blurred[k + step]) - (latent->shot[k] - blurred[k]));
        }
}
