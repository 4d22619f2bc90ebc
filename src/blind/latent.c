#include "blind/latent.h"

#include <stdlib.h>

#include "blind/estimator_models.h"
#include "blur/convolve.h"
#include "blur/kernel.h"
#include "core/numeric.h"
#include "core/threads.h"

bool latent_init(Latent *latent, const View *view, const DeblurKernel *kernel)
{
    Fft *fft = fft_new(fft_good_size(view->width + kernel->width),
                       fft_good_size(view->height + kernel->height), team_size());
    float **planes[] = {&latent->shot,   &latent->seen,       &latent->clipped,   &latent->x,
                        &latent->to_fit, &latent->edge_trust, &latent->data_trust},
          **spectra[] = {&latent->transfer, &latent->roughness, latent->scratch, latent->scratch + 1,
                         latent->scratch + 2};
    *latent = (Latent){view->width,
                       view->height,
                       fft,
                       network_new(picture_model(), round_up(view->width, 2 * CELL_MULTIPLE) / 2,
                                   round_up(view->height, 2 * CELL_MULTIPLE) / 2),
                       fft ? fft_new_planes(fft, LENGTH(planes)) : NULL,
                       .transfer = fft ? fft_new_spectra(fft, LENGTH(spectra)) : NULL};
    if (!fft || !latent->network || !latent->shot || !latent->transfer)
        return false;
    for (int k = 1; k < LENGTH(planes); k++)
        *planes[k] = latent->shot + k * fft->pixels;
    for (int k = 1; k < LENGTH(spectra); k++)
        *spectra[k] = latent->transfer + k * fft->size;
    gradient_power(fft, latent->roughness);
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
    fft_free(latent->fft);
    network_free(latent->network);
    free(latent->shot);
    free(latent->transfer);
}

/* The shot fades in from the view's rim, where light from beyond it would ring. */
static float fade(int place, int side, float reach)
{
    const float share = ((float)min_int(place, side - 1 - place) + 0.5F) / reach;
    return share < 1 ? share : 1;
}

static float taper_at(const Latent *latent, int x, int y, float reach)
{
    return latent->seen[at(x, y, latent->fft->width)] * fade(x, latent->width, reach) *
           fade(y, latent->height, reach);
}

/* They borrow the planes of the network's results. */
static void make_views(const Latent *latent, const DeblurKernel *kernel, float reach, float *base,
                       float *cautious, float *bold)
{
    const float caution = (float)(0.15 / sqrt(kernel_spread(kernel)));
    Fft *fft = latent->fft;
    float *x = latent->scratch[0], *back = latent->scratch[1], *other = latent->scratch[2];
    transfer_function(fft, kernel, base, latent->transfer);
    fft_forward(fft, latent->x, x);
    transfer_apply(fft, back, latent->transfer, x, false);
    fft_inverse(fft, back, base);
    for (int v = 0; v < fft->height; v++)
        for (ptrdiff_t u = 0, k = at(0, v, fft->width); u < fft->width; u++, k++)
            base[k] =
                latent->seen[k] > 0 ? taper_at(latent, (int)u, v, reach) * (latent->shot[k] - base[k]) : 0;
    fft_forward(fft, base, back);
    transfer_apply(fft, back, latent->transfer, back, true);
    for (size_t k = 0; k < fft->size; k++) {
        const float *gain = latent->transfer + k - k % 2, roughness = latent->roughness[k];
        const float power = gain[0] * gain[0] + gain[1] * gain[1] + 1e-12F, whole = back[k] + power * x[k];
        x[k] += back[k] / (power + caution / 2 * (roughness + 0.1F));
        back[k] = whole / (power + 2 * caution * roughness);
        other[k] = whole / (power + caution / 8 * roughness);
    }
    fft_inverse(fft, x, base);
    fft_inverse(fft, back, cautious);
    fft_inverse(fft, other, bold);
}

static float *in_cell(const FeatureMap *map, int x, int y)
{
    return feature_at(map, x / 2, y / 2) + at(x % 2, y % 2, 2);
}

static void fill_row(const Latent *latent, int y, float reach)
{
    const FeatureMap *input = &latent->network->input;
    for (int x = 0; x < latent->width; x++) {
        const ptrdiff_t k = at(x, y, latent->fft->width);
        const float base = latent->to_fit[k];
        const float values[PICTURE_INPUTS] = {[IN_BASE] = base,
                                              [IN_SHOT] = latent->shot[k] - base,
                                              [IN_CAUTIOUS] = latent->edge_trust[k] - base,
                                              [IN_BOLD] = latent->data_trust[k] - base,
                                              [IN_LAST] = latent->x[k] - base,
                                              [IN_CLIPPED] = latent->clipped[k] / 10,
                                              [IN_UNSEEN] = (1 - taper_at(latent, x, y, reach)) / 10};
        for (int view = 0; view < PICTURE_INPUTS; view++)
            in_cell(input, x, y)[4L * view] = values[view];
    }
}

static float gate(float output)
{
    return 1 / (1 + expf(-20 * output));
}

static void read_row(const Latent *latent, int y, float reach)
{
    const float largest = 3; /* the shares grow with the views, so a lamp could feed on itself */
    for (int x = 0; x < latent->fft->width; x++) {
        const ptrdiff_t k = at(x, y, latent->fft->width);
        latent->x[k] = latent->to_fit[k];
        if (x >= latent->width || y >= latent->height)
            continue;
        const float *in = in_cell(&latent->network->input, x, y),
                    *out = in_cell(&latent->network->output, x, y);
        latent->x[k] += out[OUT_FREE];
        for (int view = IN_SHOT; view <= IN_BOLD; view++)
            latent->x[k] += 5 * out[4L * view] * in[4L * view];
        latent->to_fit[k] = latent->x[k] + out[4L * OUT_FURTHER];
        latent->x[k] = fminf(fmaxf(latent->x[k], -largest), largest);
        const float taper = taper_at(latent, x, y, reach);
        latent->edge_trust[k] = taper * gate(out[4L * OUT_EDGE_TRUST]);
        latent->data_trust[k] = taper * gate(out[4L * OUT_DATA_TRUST]);
    }
}

void latent_update(Latent *latent, const DeblurKernel *kernel)
{
    const double spread = kernel_spread(kernel);
    const float reach = (float)(2 + sqrt(spread));
    make_views(latent, kernel, reach, latent->to_fit, latent->edge_trust, latent->data_trust);
#pragma omp parallel for num_threads(team_size())
    for (int y = 0; y < latent->height; y++)
        fill_row(latent, y, reach);
    tell_facts(&latent->network->input, 4 * PICTURE_INPUTS, 0, spread);
    network_run(latent->network);
#pragma omp parallel for num_threads(team_size())
    for (int y = 0; y < latent->fft->height; y++)
        read_row(latent, y, reach);
}
