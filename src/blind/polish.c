/* Expectation-maximisation for the kernel (Levin, Weiss, Durand and Freeman, 2011), with one plug-and-play
 * iteration as the E step:
 *
 *     x = denoise(argmin |k * z - y|^2 + epsilon |z - x|^2)
 *     k = argmin over k >= 0 of |grad (k * x - y)|^2 + sum over f of C |D|^2 |K|^2
 *
 * C is the posterior variance of x. Without it, k would take up all the detail that the denoiser removes. */
#include "blind/polish.h"

#include <stdlib.h>
#include <string.h>

#include "blind/kernel_fit.h"
#include "blind/kernel_shape.h"
#include "blur/convolve.h"
#include "blur/kernel.h"
#include "core/numeric.h"
#include "core/threads.h"
#include "prior/prior.h"

typedef struct Polish {
    const View *view;
    Fft *fft;
    PlaneShape shape;
    void *of_prior;
    double sigma, level; /* the noise that the fit allows, and that the denoiser removes */
    float *plane, *other_plane;
    float *x, *misfit, *transfer, *roughness; /* spectra; the second is of y - k * x */
} Polish;

/* It is zero where the shot is not seen. */
static void find_misfit(const Polish *polish)
{
    const View *view = polish->view;
    Fft *fft = polish->fft;
    transfer_apply(fft, polish->misfit, polish->transfer, polish->x, false);
    fft_inverse(fft, polish->misfit, polish->plane);
    for (int y = 0; y < fft->height; y++)
        for (int x = 0; x < fft->width; x++) {
            const ptrdiff_t place = at(x, y, view->width);
            float *sample = polish->plane + at(x, y, fft->width);
            *sample =
                x < view->width && y < view->height ? view->seen[place] * (view->grey[place] - *sample) : 0;
        }
    fft_forward(fft, polish->plane, polish->misfit);
}

static float power_at(const float *spectrum, size_t k)
{
    return spectrum[k - k % 2] * spectrum[k - k % 2] + spectrum[k | 1] * spectrum[k | 1];
}

/* The prior does not study the iterate: with a kernel that changes, its steps would mislead. */
static void improve_picture(const Polish *polish, double level, int pass)
{
    const double coupling = 0.24; /* as in a restoration */
    const float epsilon = (float)(coupling * square(polish->sigma / level));
    Fft *fft = polish->fft;

    transfer_apply(fft, polish->misfit, polish->transfer, polish->misfit, true);
    for (size_t k = 0; k < fft->size; k++)
        polish->x[k] += polish->misfit[k] / (power_at(polish->transfer, k) + epsilon);
    fft_inverse(fft, polish->x, polish->plane);
    neural_prior.apply(polish->of_prior, &polish->shape, polish->plane,
                       &(PriorStep){.level = (float)level,
                                    .grid_x = pass,
                                    .grid_y = 3 * pass,
                                    .mirror_x = pass & 1,
                                    .mirror_y = pass & 2});
    fft_forward(fft, polish->plane, polish->x);
    find_misfit(polish);
}

/* Spends the misfit and the transfer function. */
static DeblurStatus improve_kernel(const Polish *polish, DeblurKernel *kernel, DeblurError *error)
{
    const double faintest = 0.02, smallest_island = 0.005, sparsity = 0.001,
                 denoiser_error = 0.55 * polish->level;
    const float epsilon = (float)square(polish->sigma / denoiser_error),
                noise_power = (float)(square(polish->sigma) * polish->view->width * polish->view->height);
    Fft *fft = polish->fft;
    float *cross = polish->misfit, *self = polish->transfer;
    transfer_add(fft, cross, polish->transfer, polish->x, false);
    transfer_apply(fft, cross, polish->x, cross, true);
    for (size_t k = 0; k < fft->size; k += 2) {
        const float variance = noise_power / (power_at(polish->transfer, k) + epsilon);
        self[k] = polish->roughness[k] * (power_at(polish->x, k) + variance);
        self[k + 1] = 0;
        cross[k] *= polish->roughness[k];
        cross[k + 1] *= polish->roughness[k];
    }
    fft_inverse(fft, self, polish->plane);
    fft_inverse(fft, cross, polish->other_plane);
    if (!kernel_fit(kernel, (Correlations){fft, polish->plane, polish->other_plane},
                    (KernelPrior){.sparsity = sparsity}))
        return FAIL_MEMORY(error);
    return kernel_prune(kernel, faintest, smallest_island, error);
}

/* Nesterov's extrapolation, since the method is slow where the shot is clear. */
static void look_ahead(DeblurKernel *kernel, DeblurKernel *last)
{
    const double momentum = 0.6;
    for (size_t k = 0; k < kernel_taps(kernel); k++) {
        const double weight = kernel->weights[k];
        kernel->weights[k] = fmax(weight + momentum * (weight - last->weights[k]), 0);
        last->weights[k] = weight;
    }
    kernel_normalise(kernel);
}

static DeblurStatus run_rounds(const Polish *polish, DeblurKernel *kernel, DeblurKernel *last,
                               Progress *progress, DeblurError *error)
{
    const int rounds = 10, warm_up = 2;
    const double progress_share = 0.05;
    Fft *fft = polish->fft;
    gradient_power(fft, polish->roughness);
    view_to_plane(polish->view, fft, 1, polish->plane);
    fft_forward(fft, polish->plane, polish->x);
    /* At first the bridged gaps count as seen, or their rims would ring. */
    transfer_function(fft, kernel, polish->plane, polish->transfer);
    transfer_apply(fft, polish->misfit, polish->transfer, polish->x, false);
    for (size_t k = 0; k < fft->size; k++)
        polish->misfit[k] = polish->x[k] - polish->misfit[k];
    for (int pass = 0; pass < warm_up; pass++)
        improve_picture(polish, ldexp(polish->level, warm_up - pass), pass);
    for (int round = 0; round < rounds; round++) {
        if (!progress_advance(progress, progress_share / rounds, NULL))
            return progress_status(progress, error);
        look_ahead(kernel, last);
        transfer_function(fft, kernel, polish->plane, polish->transfer);
        find_misfit(polish);
        improve_picture(polish, polish->level, warm_up + round);
        TRY(improve_kernel(polish, kernel, error));
    }
    return DEBLUR_OK;
}

/* Enough to remove the ringing of a wrong kernel, but not the scene. */
static double usual_level(const View *view)
{
    const double share_of_white = 0.039, share_of_contrast = 0.45;
    const ptrdiff_t count = at(0, view->height, view->width);
    double mean = 0, mean_square = 0;
    for (ptrdiff_t k = 0; k < count; k++) {
        mean += view->grey[k] / (double)count;
        mean_square += square(view->grey[k]) / (double)count;
    }
    return fmin(share_of_white * view->white,
                share_of_contrast * sqrt(fmax(mean_square - square(mean), 1e-12)));
}

/* Free `polish` after a failure too. */
static DeblurStatus polish_init(Polish *polish, const View *view, const DeblurKernel *kernel,
                                DeblurError *error)
{
    const double level = fmax(usual_level(view), 2 * view->grain), sigma_over_level = 0.13;
    Fft *fft = fft_new(fft_good_size(view->width + kernel->width),
                       fft_good_size(view->height + kernel->height), team_size());
    *polish = (Polish){view, fft, .sigma = fmax(sigma_over_level * level, view->grain), .level = level};
    if (!fft)
        return FAIL_MEMORY(error);
    polish->shape = (PlaneShape){fft->width, fft->height, 1, fft->pixels};
    polish->of_prior = neural_prior.create(&polish->shape, NULL);
    polish->plane = fft_new_planes(fft, 2);
    polish->x = fft_new_spectra(fft, 4);
    if (!polish->of_prior || !polish->plane || !polish->x)
        return FAIL_MEMORY(error);
    polish->other_plane = polish->plane + fft->pixels;
    polish->misfit = polish->x + fft->size;
    polish->transfer = polish->x + 2 * fft->size;
    polish->roughness = polish->x + 3 * fft->size;
    return DEBLUR_OK;
}

static void polish_free(Polish *polish)
{
    if (polish->of_prior)
        neural_prior.destroy(polish->of_prior);
    free(polish->plane);
    free(polish->x);
    fft_free(polish->fft);
}

DeblurStatus polish_kernel(DeblurKernel **kernel, const View *view, Progress *progress, DeblurError *error)
{
    const int room_to_grow = 6;
    const double own_share = 0.6; /* the search errs in other ways, so a blend beats both */
    TRY(kernel_reframe(kernel, 1, room_to_grow, DEBLUR_MAX_KERNEL_SIDE, error));
    Polish polish;
    DeblurKernel *polished = NULL, *last = NULL;
    DeblurStatus status = polish_init(&polish, view, *kernel, error);
    if (!status)
        status = kernel_copy(*kernel, &polished, error);
    if (!status)
        status = kernel_copy(*kernel, &last, error);
    if (!status)
        status = run_rounds(&polish, polished, last, progress, error);
    for (size_t k = 0; !status && k < kernel_taps(polished); k++)
        (*kernel)->weights[k] += own_share * (polished->weights[k] - (*kernel)->weights[k]);
    polish_free(&polish);
    deblur_kernel_free(polished);
    deblur_kernel_free(last);
    return status ? status : kernel_reframe(kernel, 1, 0, DEBLUR_MAX_KERNEL_SIDE, error);
}
