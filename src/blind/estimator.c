#include "blind/estimator.h"

#include "blind/kernel_step.h"
#include "blind/latent.h"
#include "blur/convolve.h"
#include "blur/kernel.h"

/* Returns the edges' energy. */
static float run_round(Latent *latent, const KernelStep *step, DeblurKernel *kernel)
{
    const Unblurring *filters = &latent->filters;
    const double spread = kernel_spread(kernel);
    unblurring_start(filters, kernel, latent->x, filters->views);
    latent_residual(latent, spread, filters->views);
    unblurring_finish(filters, spread, filters->views);
    latent_look(latent, spread);
    float *blurred = filters->scratch[0]; /* a spectrum has room for a plane */
    convolve_plane(filters->fft, blurred, filters->transfer, latent->to_fit, filters->scratch[1]);
    for (int axis = 0; axis < 2; axis++) {
        latent_slopes(latent, blurred, axis, step->edges, step->misses);
        kernel_step_gather(step, axis);
    }
    return kernel_step_take(step, 0, kernel);
}

DeblurStatus improve_kernel(DeblurKernel *kernel, const View *view, int rounds, double *energy,
                            DeblurError *error)
{
    Latent latent;
    KernelStep step = {0};
    const bool sound = latent_init(&latent, view, kernel->width, kernel->height) &&
                       kernel_step_init(&step, latent.filters.fft, kernel->width, kernel->height);
    for (int round = 0; sound && round < rounds; round++)
        *energy = run_round(&latent, &step, kernel);
    latent_free(&latent);
    kernel_step_free(&step);
    return sound ? DEBLUR_OK : FAIL_MEMORY(error);
}
