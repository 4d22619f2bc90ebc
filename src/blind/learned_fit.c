/* Expectation-maximisation for the kernel (Levin, Weiss, Durand and Freeman, 2011), with one plug-and-play
 * iteration as the E step:
 *
 *     x = denoise(argmin |k * z - y|^2 + epsilon |z - x|^2)
 *     k = argmin over k >= 0 of |grad (k * x - y)|^2 + sum over f of C |D|^2 |K|^2
 *
 * C is the posterior variance of x. Without it, k would take up all the detail that the denoiser removes. */
#include "blind/learned_fit.h"

#include <stdlib.h>
#include <string.h>

#include "blind/kernel_fit.h"
#include "blind/kernel_shape.h"
#include "blur/convolve.h"
#include "blur/kernel.h"
#include "core/numeric.h"
#include "core/threads.h"
#include "prior/prior.h"

typedef struct LearnedFit {
    const View *view;
    Fft *fft;
    PlaneShape shape;
    void *of_prior;
    double sigma, level; /* the noise that the fit allows, and that the denoiser removes */
    float *plane, *other_plane;
    float *x, *residual, *transfer, *roughness; /* spectra; the second is of y - k * x */
} LearnedFit;

/* It is zero where the shot is not seen. */
static void find_residual(const LearnedFit *fit)
{
    const View *view = fit->view;
    Fft *fft = fit->fft;
    transfer_apply(fft, fit->residual, fit->transfer, fit->x, false);
    fft_inverse(fft, fit->residual, fit->plane);
    for (int y = 0; y < fft->height; y++)
        for (int x = 0; x < fft->width; x++) {
            const ptrdiff_t place = at(x, y, view->width);
            float *sample = fit->plane + at(x, y, fft->width);
            *sample =
                x < view->width && y < view->height ? view->seen[place] * (view->grey[place] - *sample) : 0;
        }
    fft_forward(fft, fit->plane, fit->residual);
}

static float power_at(const float *spectrum, size_t k)
{
    return spectrum[k - k % 2] * spectrum[k - k % 2] + spectrum[k | 1] * spectrum[k | 1];
}

/* The prior does not study the iterate: with a kernel that changes, its steps would mislead. */
static void improve_picture(const LearnedFit *fit, double level, int pass)
{
    const double coupling = 0.24; /* as in a restoration */
    const float epsilon = (float)(coupling * square(fit->sigma / level));
    Fft *fft = fit->fft;

    transfer_apply(fft, fit->residual, fit->transfer, fit->residual, true);
    for (size_t k = 0; k < fft->size; k++)
        fit->x[k] += fit->residual[k] / (power_at(fit->transfer, k) + epsilon);
    fft_inverse(fft, fit->x, fit->plane);
    neural_prior.apply(fit->of_prior, &fit->shape, fit->plane,
                       &(PriorStep){.level = (float)level,
                                    .grid_x = pass,
                                    .grid_y = 3 * pass,
                                    .mirror_x = pass & 1,
                                    .mirror_y = pass & 2});
    fft_forward(fft, fit->plane, fit->x);
    find_residual(fit);
}

/* Spends the residual and the transfer function. */
static DeblurStatus improve_kernel(const LearnedFit *fit, DeblurKernel *kernel, DeblurError *error)
{
    const double faintest = 0.02, smallest_island = 0.005, sparsity = 0.001,
                 denoiser_error = 0.55 * fit->level;
    const float epsilon = (float)square(fit->sigma / denoiser_error),
                noise_power = (float)(square(fit->sigma) * fit->view->width * fit->view->height);
    Fft *fft = fit->fft;
    float *cross = fit->residual, *self = fit->transfer;
    transfer_add(fft, cross, fit->transfer, fit->x, false);
    transfer_apply(fft, cross, fit->x, cross, true);
    for (size_t k = 0; k < fft->size; k += 2) {
        const float variance = noise_power / (power_at(fit->transfer, k) + epsilon);
        self[k] = fit->roughness[k] * (power_at(fit->x, k) + variance);
        self[k + 1] = 0;
        cross[k] *= fit->roughness[k];
        cross[k + 1] *= fit->roughness[k];
    }
    fft_inverse(fft, self, fit->plane);
    fft_inverse(fft, cross, fit->other_plane);
    if (!kernel_fit(kernel, (Correlations){fft, fit->plane, fit->other_plane},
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

static DeblurStatus run_rounds(const LearnedFit *fit, DeblurKernel *kernel, DeblurKernel *last,
                               Progress *progress, DeblurError *error)
{
    const int rounds = 7, warm_up = 2;
    const double progress_share = (1 - progress->done) / 2;
    Fft *fft = fit->fft;
    gradient_power(fft, fit->roughness);
    view_to_plane(fit->view, fft, 1, fit->plane);
    fft_forward(fft, fit->plane, fit->x);
    /* At first the bridged gaps count as seen, or their rims would ring. */
    transfer_function(fft, kernel, fit->plane, fit->transfer);
    transfer_apply(fft, fit->residual, fit->transfer, fit->x, false);
    for (size_t k = 0; k < fft->size; k++)
        fit->residual[k] = fit->x[k] - fit->residual[k];
    for (int pass = 0; pass < warm_up; pass++)
        improve_picture(fit, ldexp(fit->level, warm_up - pass), pass);
    for (int round = 0; round < rounds; round++) {
        if (!progress_advance(progress, progress_share / rounds, NULL))
            return progress_status(progress, error);
        look_ahead(kernel, last);
        transfer_function(fft, kernel, fit->plane, fit->transfer);
        find_residual(fit);
        improve_picture(fit, fit->level, warm_up + round);
        TRY(improve_kernel(fit, kernel, error));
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

/* Free `fit` after a failure too. */
static DeblurStatus fit_init(LearnedFit *fit, const View *view, const DeblurKernel *kernel,
                             DeblurError *error)
{
    const double level = fmax(usual_level(view), 2 * view->grain), sigma_over_level = 0.13;
    Fft *fft = fft_new(fft_good_size(view->width + kernel->width),
                       fft_good_size(view->height + kernel->height), team_size());
    *fit = (LearnedFit){view, fft, .sigma = fmax(sigma_over_level * level, view->grain), .level = level};
    if (!fft)
        return FAIL_MEMORY(error);
    fit->shape = (PlaneShape){fft->width, fft->height, 1, fft->pixels};
    fit->of_prior = neural_prior.create(&fit->shape, NULL);
    fit->plane = fft_new_planes(fft, 2);
    fit->x = fft_new_spectra(fft, 4);
    if (!fit->of_prior || !fit->plane || !fit->x)
        return FAIL_MEMORY(error);
    fit->other_plane = fit->plane + fft->pixels;
    fit->residual = fit->x + fft->size;
    fit->transfer = fit->x + 2 * fft->size;
    fit->roughness = fit->x + 3 * fft->size;
    return DEBLUR_OK;
}

static void fit_free(LearnedFit *fit)
{
    if (fit->of_prior)
        neural_prior.destroy(fit->of_prior);
    free(fit->plane);
    free(fit->x);
    fft_free(fit->fft);
}

DeblurStatus refine_with_learned_prior(DeblurKernel **kernel, const View *view, Progress *progress,
                                       DeblurError *error)
{
    const double own_share = 0.6; /* the search errs in other ways, so a blend beats both */
    TRY(kernel_reframe(kernel, 1, ROOM_TO_GROW, DEBLUR_MAX_KERNEL_SIDE, error));
    LearnedFit fit;
    DeblurKernel *refined = NULL, *last = NULL;
    DeblurStatus status = fit_init(&fit, view, *kernel, error);
    if (!status)
        status = kernel_copy(*kernel, &refined, error);
    if (!status)
        status = kernel_copy(*kernel, &last, error);
    if (!status)
        status = run_rounds(&fit, refined, last, progress, error);
    for (size_t k = 0; !status && k < kernel_taps(refined); k++)
        (*kernel)->weights[k] += own_share * (refined->weights[k] - (*kernel)->weights[k]);
    fit_free(&fit);
    deblur_kernel_free(refined);
    deblur_kernel_free(last);
    return status ? status : kernel_reframe(kernel, 1, 0, DEBLUR_MAX_KERNEL_SIDE, error);
}
