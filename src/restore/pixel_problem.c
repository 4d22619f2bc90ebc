#include "restore/pixel_problem.h"

#include <stdlib.h>
#include <string.h>

#include "core/memory.h"
#include "solver/run.h"

static size_t plane_size(const Tile *tile)
{
    return (size_t)at(0, tile->shape.height, tile->shape.width);
}

static void to_spectra(const Tile *tile, float *spectra, const float *x)
{
    const Workspace *workspace = tile->workspaces;
    for (int c = 0; c < tile->shape.channels; c++) {
        memcpy(workspace->planes, x + c * plane_size(tile), plane_size(tile) * sizeof *x);
        fft_forward(workspace->fft, workspace->planes, spectra + c * workspace->fft->size);
    }
}

static void to_pixels(const Tile *tile, float *x, const float *spectra)
{
    const float *planes = tile_pixels(tile, spectra);
    for (int c = 0; c < tile->shape.channels; c++)
        memcpy(x + c * plane_size(tile), planes + c * tile->shape.spacing, plane_size(tile) * sizeof *x);
}

static Samples samples_of_shot(const Tile *tile, int shot)
{
    return samples_of(&tile->scene->shots[shot], tile->place.window, tile->scene->periodic);
}

/* The experiment's copies all have the same samples. */
static bool make_blurs(PixelProblem *problem)
{
    const Tile *tile = problem->tile;
    Fft *fft = tile->workspaces->fft;
    const Samples first = samples_of_shot(tile, 0);
    samples_read(&first, fft, 0, problem->mask);
    for (size_t k = 0; k < fft->pixels; k++)
        problem->mask[k] = !isnan(problem->mask[k]);
    for (int i = 0; i < tile->count; i++) {
        problem->whole[i] = blur_new(tile->scene->shots[i].kernel, fft, samples_place(&first));
        problem->seen[i] = problem->whole[i] ? masked_blur_new(problem->whole[i], problem->mask) : NULL;
        if (!problem->seen[i])
            return false;
    }
    return true;
}

DeblurStatus pixel_problem_init(PixelProblem *problem, const Scene *scene, const Method *method,
                                DeblurError *error)
{
    *problem = (PixelProblem){0};
    TRY(schedule_init(&problem->schedule, scene, method, error));
    const Layout layout = layout_plan(scene, scene->shots->blurred, (Tiling){.is_whole = true});
    const TilePlace place = layout_place(&layout, 0);
    TRY(memory_check(tile_memory(scene, &problem->schedule, place), "this problem", error));
    problem->tile = tile_new(scene, &problem->schedule, place);
    if (!problem->tile)
        return FAIL_MEMORY(error);
    const Fft *fft = problem->tile->workspaces->fft;
    problem->mask = fft_new_planes(fft, 3);
    problem->spectra = fft_new_spectra(fft, 2 * problem->tile->shape.channels);
    if (!problem->mask || !problem->spectra || !make_blurs(problem))
        return FAIL_MEMORY(error);
    problem->planes = problem->mask + fft->pixels;
    return DEBLUR_OK;
}

void pixel_problem_free(PixelProblem *problem)
{
    for (int i = 0; i < DEBLUR_MAX_SHOTS; i++) {
        blur_free(problem->seen[i]);
        blur_free(problem->whole[i]);
    }
    tile_free(problem->tile);
    schedule_free(&problem->schedule);
    free(problem->mask);
    free(problem->spectra);
}

static void map_plane(const PixelProblem *problem, PixelMap map, int shot, int channel, float *x)
{
    const Tile *tile = problem->tile;
    const Fft *fft = tile->workspaces->fft;
    float *in = problem->planes, *out = in + fft->pixels;
    if (map == MAP_DATA) {
        const Samples samples = samples_of_shot(tile, shot);
        samples_read(&samples, fft, channel, out);
        for (size_t k = 0; k < fft->pixels; k++)
            out[k] = isnan(out[k]) ? 0 : out[k];
    } else {
        memcpy(in, x, plane_size(tile) * sizeof *x);
        (map == MAP_FORWARD ? blur_forward : blur_adjoint)(problem->seen[shot], 0, out, in);
    }
    memcpy(x, out, plane_size(tile) * sizeof *x);
}

void pixel_problem_apply(const PixelProblem *problem, PixelMap map, int shot, double step, float *x)
{
    const Tile *tile = problem->tile;
    const DeblurOperator *op = &tile->operators[shot];
    float *in = problem->spectra, *out = in + tile->shape.channels * tile->workspaces->fft->size;
    if (map == MAP_START) {
        to_pixels(tile, x, tile->x);
    } else if (map == MAP_GRADIENT) {
        to_spectra(tile, in, x);
        op->forward(op->context, out, in);
        to_pixels(tile, x, out);
    } else if (map == MAP_RESOLVENT && op->resolve) {
        to_spectra(tile, in, x);
        op->resolve(op->context, step, in);
        to_pixels(tile, x, in);
    } else if (map != MAP_RESOLVENT) {
        for (int c = 0; c < tile->shape.channels; c++)
            map_plane(problem, map, shot, c, x + c * plane_size(tile));
    }
}

void pixel_problem_prepare(const PixelProblem *problem, int n, const float *x)
{
    to_spectra(problem->tile, problem->spectra, x);
    tile_prepare(problem->tile, n, problem->spectra);
}

static void iterate_outside(Run *run)
{
    const OutsideSolver *outside = (const OutsideSolver *)run->solver;
    const Tile *tile = ((const Term *)run->problem->operators->context)->tile;
    float *x = allocate(plane_size(tile), (size_t)tile->shape.channels * sizeof *x);
    if (!x) {
        run_fail(run, DEBLUR_ERROR_LIMIT, "ran out of memory");
        return;
    }
    to_pixels(tile, x, run->x);
    while (run_continues(run) && outside->next(outside->context, run->n, x))
        to_spectra(tile, run->next, x);
    free(x);
}

OutsideSolver outside_solver(const char *name, bool (*next)(void *context, int n, float *x), void *context)
{
    return (OutsideSolver){{.info = {name}, .iterate = iterate_outside, .pace = 1}, next, context};
}
