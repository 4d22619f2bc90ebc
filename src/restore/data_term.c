#include "restore/data_term.h"

#include "blur/convolve.h"

static void masked_residual(const Tile *tile, int shot, int channel, const float *x, float *spectrum,
                            float *plane)
{
    shot_data_residual(&tile->shots[shot], tile_workspace(tile)->fft, channel, x, spectrum, plane);
}

/* A^T (A x - b) over the samples that the shot gives. */
static void masked_gradient(void *context, void *out, const void *x)
{
    const Term *term = context;
    const Workspace *workspace = tile_workspace(term->tile);
    for (int c = 0; c < term->tile->shape.channels; c++) {
        float *spectrum = (float *)out + c * workspace->fft->size;
        masked_residual(term->tile, term->shot, c, x, spectrum, workspace->planes);
        fft_forward(workspace->fft, workspace->planes, spectrum);
        transfer_apply(workspace->fft, spectrum, term->tile->shots[term->shot].blur->transfer, spectrum,
                       true);
    }
}

/* The share of a shot's pixels in the window that are left out, such as stamps and dead columns. */
static double flagged_share(const Observation *shot, DeblurRegion window)
{
    const DeblurRegion part = region_intersect(window, image_region(shot->image));
    double flagged = 0;
    for (int y = part.y; shot->flags && y < part.y + part.height; y++)
        for (int x = part.x; x < part.x + part.width; x++)
            flagged += shot->flags[at(x, y, shot->image->width)] != 0;
    return flagged / window.width / window.height;
}

static bool masked_init(Tile *tile)
{
    const double stray_pixels = 1e-3; /* their neighbours nearly fix them */
    tile->has_holes = tile->highlights.excess != NULL;
    for (int i = 0; i < tile->count; i++)
        tile->has_holes |= flagged_share(&tile->scene->shots[i], tile->place.window) > stray_pixels;
    return completion_init(&tile->completion, tile->shots, tile->count, tile->workspaces->fft);
}

static bool masked_refit(Tile *tile, const float *x, double epsilon)
{
    (void)epsilon; /* the space's preconditioner has it */
    const Schedule *schedule = tile->schedule;
    const int steps = schedule_completion_steps(schedule, tile->n, tile->has_holes);
    if (steps > 0)
        completion_refine(
            &tile->completion, x,
            (CompletionLimits){steps, (int)(schedule->method.preset->guided_share * steps),
                               schedule->method.preset->completion_tolerance * schedule->sigma});
    return steps > 0;
}

static bool varying_init(Tile *tile)
{
    tile->varying = varying_fit_new(tile->scene, tile->place.window, &tile->highlights,
                                    tile->schedule->unit_sigma, tile->shots, tile->workspaces->fft);
    return tile->varying != NULL;
}

static bool varying_refit(Tile *tile, const float *x, double epsilon)
{
    for (int i = 0; tile->n == 1 && i < tile->count; i++)
        varying_fit_start(tile->varying, i, x);
    varying_fit_refine(tile->varying, x, (float)epsilon, schedule_varying_steps(tile->schedule, tile->n));
    return true;
}

static void varying_gradient(void *context, void *out, const void *x)
{
    const Term *term = context;
    const VaryingFit *fit = term->tile->varying;
    varying_fit_start(fit, term->shot, x);
    for (int c = 0; c < term->tile->shape.channels; c++)
        varying_fit_gradient(fit, term->shot, c, (float *)out + c * fit->fft->size);
}

static double varying_lipschitz(const Tile *tile, int shot)
{
    return varying_fit_lipschitz(tile->varying, shot);
}

// NOLINTNEXTLINE(readability-non-const-parameter)
static void varying_residual(const Tile *tile, int shot, int channel, const float *x, float *spectrum,
                             float *plane)
{
    (void)spectrum;
    varying_fit_residual(tile->varying, shot, channel, x, plane);
}

enum { PERIODIC, MASKED, VARYING };

static const DataTerm published[] = {
    [PERIODIC] = {.residual = masked_residual},
    [MASKED] = {.gradient = masked_gradient, .residual = masked_residual},
    [VARYING] = {.init = varying_init,
                 .gradient = varying_gradient,
                 .lipschitz = varying_lipschitz,
                 .residual = varying_residual},
};

static const DataTerm preconditioned[] = {
    [PERIODIC] = {0},
    [MASKED] = {.init = masked_init, .refit = masked_refit},
    [VARYING] = {.init = varying_init, .refit = varying_refit, .residual = varying_residual},
};

const DataTerm *data_term_for(const Tile *tile)
{
    const int form = scene_varies(tile->scene)                      ? VARYING
                     : shots_hide_samples(tile->shots, tile->count) ? MASKED
                                                                    : PERIODIC;
    return tile->schedule->method.form == DEBLUR_PUBLISHED ? &published[form] : &preconditioned[form];
}
