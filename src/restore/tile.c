#include "restore/tile.h"

#include <stdlib.h>
#include <string.h>

#include "blur/convolve.h"
#include "core/memory.h"
#include "core/numeric.h"
#include "core/threads.h"
#include "likelihood/stabiliser.h"
#include "restore/affine_operator.h"

enum { HALF_SPACES_KEPT = 8 };

static bool is_published(const Tile *tile)
{
    return tile->schedule->method.form == DEBLUR_PUBLISHED;
}

float *tile_pixels(const Tile *tile, const float *x)
{
    const Workspace *workspace = tile_workspace(tile);
    for (int c = 0; c < tile->shape.channels; c++)
        fft_inverse(workspace->fft, x + c * workspace->fft->size,
                    workspace->planes + c * tile->shape.spacing);
    return workspace->planes;
}

float *tile_iterate_pixels(const Tile *tile, const float *x)
{
    const bool prior_left_them = tile->n > 0 && tile->schedule->method.solver->ends_with_resolvent &&
                                 tile->schedule->method.prior->apply;
    return prior_left_them ? tile->workspaces->planes : tile_pixels(tile, x);
}

static void raise_to_floor(const Tile *tile, float *planes)
{
    const float *floor = tile->highlights.floor;
    for (size_t k = 0; floor && k < tile->shape.spacing * (size_t)tile->shape.channels; k++)
        planes[k] = planes[k] < floor[k] ? floor[k] : planes[k];
}

float *tile_picture(const Tile *tile, float *planes)
{
    const float *excess = tile->highlights.excess;
    raise_to_floor(tile, planes);
    if (tile->scene->darkest > -INFINITY)
        destabilise(&(NoiseCurve){0}, tile->scene->darkest, &tile->shape, planes);
    for (size_t k = 0; excess && k < tile->shape.spacing * (size_t)tile->shape.channels; k++)
        planes[k] += excess[k];
    return planes;
}

static bool prior_smooths(const Tile *tile)
{
    return tile->schedule->method.form == DEBLUR_DENOISING;
}

/* What the prior sees of x. */
static float *prior_input(const Tile *tile, const float *x)
{
    float *planes = tile_pixels(tile, x);
    if (prior_smooths(tile))
        stabilise(&tile->scene->shots->noise.curve, &tile->shape, planes);
    return planes;
}

float *tile_core_row(const Tile *tile, float *plane, int y)
{
    const TilePlace *place = &tile->place;
    return plane + at(place->core.x - place->window.x, place->core.y - place->window.y + y, place->width);
}

static void resolve(void *context, double step, void *x)
{
    const Tile *tile = ((const Term *)context)->tile;
    const Workspace *workspace = tile_workspace(tile);
    PriorStep how = schedule_prior_step(tile->schedule, tile->n, step);
    how.grid_x -= tile->place.window.x; /* so that neighbouring tiles agree */
    how.grid_y -= tile->schedule->method.tiling.first_row + tile->place.window.y;
    tile->schedule->method.prior->apply(workspace->of_prior, &tile->shape, prior_input(tile, x), &how);
    if (prior_smooths(tile))
        destabilise(&tile->scene->shots->noise.curve, tile->scene->darkest, &tile->shape, workspace->planes);
    raise_to_floor(tile, workspace->planes);
    for (int c = 0; c < tile->shape.channels; c++)
        fft_forward(workspace->fft, workspace->planes + c * tile->shape.spacing,
                    (float *)x + c * workspace->fft->size);
}

static void make_operator(Tile *tile, int index, const Gradient *gradient)
{
    const DataTerm *data = tile->data_term;
    Term *term = &tile->terms[index];
    DeblurOperator *op = &tile->operators[index];
    *term = (Term){tile, gradient, index};
    *op =
        data->gradient ? (DeblurOperator){.context = term, .forward = data->gradient} : affine_operator(term);
    op->resolve = tile->schedule->method.prior->apply ? resolve : NULL;
    op->lipschitz = data->lipschitz      ? data->lipschitz(tile, index)
                    : is_published(tile) ? gradient_largest_power(gradient)
                                         : gradient->scale;
}

/* out = scale * the sum of one picture of each shot. */
static void sum_shots(Tile *tile, float *out, double scale, bool of_back_projections)
{
    DeblurTerm terms[DEBLUR_MAX_SHOTS];
    for (int i = 0; i < tile->count; i++)
        terms[i] = (DeblurTerm){scale, of_back_projections ? tile->shots[i].gradient.back_projection
                                                           : tile->shots[i].data};
    spectral_space_interface(&tile->space).combine(&tile->space, out, terms, tile->count);
}

static bool make_mean(Tile *tile, const Fft *fft)
{
    tile->mean = tile->shots[0].gradient;
    if (tile->count == 1)
        return true;
    float *spectra = fft_new_spectra(fft, 1 + tile->shape.channels);
    tile->mean =
        (Gradient){&tile->space, spectra, spectra ? spectra + fft->size : NULL, 1 / (float)tile->count};
    if (!spectra)
        return false;
    for (int i = 0; i < tile->count; i++)
        for (size_t k = 0; k < fft->size; k++)
            tile->mean.power[k] += tile->shots[i].gradient.power[k];
    sum_shots(tile, tile->mean.back_projection, 1, true);
    return true;
}

/* A thread takes whole shots when they share out evenly. Otherwise all threads work on each shot. */
static int count_workspaces(const Scene *scene)
{
    return scene->count % team_size() == 0 && !scene_varies(scene) ? team_size() : 1;
}

static bool make_workspaces(Tile *tile, int channels)
{
    const Prior *prior = tile->schedule->method.prior;
    for (int k = 0; k < tile->workspace_count; k++) {
        Workspace *workspace = &tile->workspaces[k];
        workspace->fft = fft_new(tile->place.width, tile->place.height, team_size());
        if (!workspace->fft)
            return false;
        tile->shape = (PlaneShape){tile->place.width, tile->place.height, channels, workspace->fft->pixels};
        workspace->planes = fft_new_planes(workspace->fft, channels);
        if (prior->create)
            workspace->of_prior = prior->create(&tile->shape, tile->workspaces[0].of_prior);
        if (!workspace->planes || (prior->create && !workspace->of_prior))
            return false;
    }
    return true;
}

/* Gives each shot its blur A_i and its data b_i, and chooses the form of their term. */
static bool read_shots(Tile *tile)
{
    const Scene *scene = tile->scene;
    const Workspace *workspace = tile->workspaces;
    if (!highlights_find(&tile->highlights, scene, tile->place.window, workspace->fft))
        return false;
    /* Under a blur that varies, the varying fit takes the highlights out. */
    const Highlights in_data = scene_varies(scene) ? (Highlights){0} : tile->highlights;
    const double unit_sigma = is_published(tile) ? 0 : tile->schedule->unit_sigma;
    for (int i = 0; i < tile->count; i++) {
        const Samples samples = samples_of(&scene->shots[i], tile->place.window, scene->periodic);
        if (!shot_data_init(&tile->shots[i], &tile->space, workspace->fft, &samples, &in_data, unit_sigma,
                            workspace->planes))
            return false;
    }
    tile->data_term = data_term_for(tile);
    return !tile->data_term->init || tile->data_term->init(tile);
}

/* F_i x = A_i^T (A_i x - b_i), and the mean of those. */
static bool make_operators(Tile *tile)
{
    if (!make_mean(tile, tile->workspaces->fft))
        return false;
    for (int i = 0; i < tile->count; i++)
        make_operator(tile, i, &tile->shots[i].gradient);
    if (!tile->data_term->gradient)
        make_operator(tile, tile->count, &tile->mean);
    return true;
}

static void start_at(Tile *tile, const DeblurImage *picture)
{
    const Workspace *workspace = tile->workspaces;
    const Observation whole = {.image = picture, .exposure = 1};
    const Samples samples = samples_of(&whole, tile->place.window, tile->scene->periodic);
    for (int c = 0; c < picture->channels; c++) {
        samples_read(&samples, workspace->fft, c, workspace->planes);
        bridge_gaps(workspace->fft, workspace->planes);
        fft_forward(workspace->fft, workspace->planes, tile->x + c * workspace->fft->size);
    }
}

static bool make_start(Tile *tile)
{
    Fft *fft = tile->workspaces->fft;
    const int channels = tile->shape.channels;
    tile->x = fft_new_spectra(fft, is_published(tile) ? channels : 2 * channels);
    if (!tile->x)
        return false;
    sum_shots(tile, tile->x, 1.0 / tile->count, false);
    for (int c = 0; tile->highlights.rest && c < channels; c++)
        fft_forward(fft, tile->highlights.rest + c * fft->pixels, tile->x + c * fft->size);
    tile->usual_norm = spectral_euclidean_norm(&tile->space, tile->x);
    if (tile->scene->start)
        start_at(tile, tile->scene->start);
    if (is_published(tile))
        return true;
    /* Pulling toward black, as the papers do, would darken the picture. */
    const size_t size = fft->size * (size_t)channels;
    tile->anchor = memcpy(tile->x + size, tile->x, size * sizeof(float));
    spectral_space_precondition(&tile->space, tile->mean.power, (float)schedule_epsilon(tile->schedule, 1));
    return true;
}

static bool make_space(Tile *tile)
{
    const int channels = tile->scene->shots[0].image->channels;
    return make_workspaces(tile, channels) &&
           spectral_space_init(&tile->space, tile->workspaces->fft, channels, !is_published(tile));
}

Tile *tile_new(const Scene *scene, const Schedule *schedule, TilePlace place)
{
    Tile *tile = allocate(1, sizeof *tile);
    if (!tile)
        return NULL;
    tile->scene = scene;
    tile->schedule = schedule;
    tile->place = place;
    tile->count = scene->count;
    tile->workspace_count = count_workspaces(scene);
    if (make_space(tile) && read_shots(tile) && make_operators(tile) && make_start(tile))
        return tile;
    tile_free(tile);
    return NULL;
}

void tile_free(Tile *tile)
{
    if (!tile)
        return;
    for (int k = 0; k < tile->workspace_count; k++) {
        fft_free(tile->workspaces[k].fft);
        free(tile->workspaces[k].planes);
        if (tile->workspaces[k].of_prior)
            tile->schedule->method.prior->destroy(tile->workspaces[k].of_prior);
    }
    for (int i = 0; i < tile->count; i++)
        shot_data_free(&tile->shots[i]);
    if (tile->count > 1)
        free(tile->mean.power);
    highlights_free(&tile->highlights);
    completion_free(&tile->completion);
    varying_fit_free(tile->varying);
    spectral_space_free(&tile->space);
    free(tile->x);
    free(tile);
}

double tile_memory(const Scene *scene, const Schedule *schedule, TilePlace place)
{
    const int channels = scene->shots[0].image->channels;
    const int per_shot = 5 + 3 * channels + (scene_varies(scene) ? 15 + 4 * channels : 0),
              per_workspace = 1 + 4 * channels + schedule->method.prior->planes_needed;
    const int planes = 8 + 11 * channels + scene->count * per_shot + count_workspaces(scene) * per_workspace;
    return sizeof(float) * (place.width + 16.0) * place.height * planes;
}

DeblurProblem tile_problem(Tile *tile)
{
    return (DeblurProblem){.space = spectral_space_interface(&tile->space),
                           .operators = tile->operators,
                           .count = tile->count,
                           .parallel = tile->workspace_count > 1,
                           .mean = tile->data_term->gradient ? NULL : &tile->operators[tile->count],
                           .settings = tile->schedule->settings,
                           .setting_count = tile->schedule->setting_count,
                           .formulas = tile->schedule->method.formulas,
                           .defaults = tile->schedule->method.form,
                           .iterations = tile->schedule->method.iterations,
                           .anchor = tile->anchor,
                           .half_space_limit = HALF_SPACES_KEPT};
}

void tile_prepare(Tile *tile, int n, const float *x)
{
    const Schedule *schedule = tile->schedule;
    const double epsilon = schedule_epsilon(schedule, n);
    tile->n = n;
    if (!is_published(tile) && n > 1 && epsilon != schedule_epsilon(schedule, n - 1))
        spectral_space_precondition(&tile->space, tile->mean.power, (float)epsilon);
    if (tile->data_term->refit && tile->data_term->refit(tile, x, epsilon) && tile->count > 1)
        sum_shots(tile, tile->mean.back_projection, 1, true);
    if (schedule_studies(schedule, n))
        schedule->method.prior->study(tile->workspaces[0].of_prior, &tile->shape, prior_input(tile, x),
                                      schedule_is_quick(schedule, n));
}
