#include "restore/method.h"

#include <string.h>

#include "core/numeric.h"

static const Preset presets[] = {
    [DEBLUR_FAST] = {.prior = "dct",
                     .own = {.steps = 6, .inertia = 0, .first_level = 36, .last_level = 1.2},
                     .steps = 6,
                     .learned_steps = 4,
                     .quick_share = 1,
                     .coupling = 0.22,
                     .first_completion = 9,
                     .later_completion = 2,
                     .guided_share = 0.34,
                     .completion_tolerance = 0.025,
                     .first_varying = 2,
                     .later_varying = 1},
    [DEBLUR_BALANCED] = {.prior = "dct",
                         .own = {.steps = 8, .inertia = 0.3, .first_level = 34, .last_level = 1.2},
                         .steps = 12,
                         .learned_steps = 6,
                         .quick_share = 0.25,
                         .coupling = 0.3,
                         .first_completion = 16,
                         .later_completion = 5,
                         .guided_share = 0.34,
                         .completion_tolerance = 0.01,
                         .first_varying = 3,
                         .later_varying = 1},
    [DEBLUR_BEST] = {.prior = "learned",
                     .own = {.steps = 9, .inertia = 0.2, .first_level = 40, .last_level = 1.3},
                     .steps = 18,
                     .learned_steps = 10,
                     .quick_share = 0.66,
                     .coupling = 0.24,
                     .first_completion = 24,
                     .later_completion = 10,
                     .guided_share = 1,
                     .completion_tolerance = 0.005,
                     .first_varying = 8,
                     .later_varying = 4},
};

static const char restoring_solver[] = "forward-backward";

const char *solver_name(const DeblurOptions *options, Purpose purpose)
{
    if (options->solver)
        return options->solver;
    return purpose == FOR_EXPERIMENT ? "viscosity" : restoring_solver;
}

static const char *prior_name(const DeblurOptions *options, Purpose purpose)
{
    if (options->prior)
        return options->prior;
    const bool is_free_of_noise = purpose == FOR_EXPERIMENT && options->noise <= 255 * LEAST_NOISE;
    return options->plain || is_free_of_noise ? "none" : presets[options->preset].prior;
}

static LevelPath choose_path(const Method *method, Purpose purpose)
{
    const Preset *preset = method->preset;
    if (purpose == FOR_RESTORATION && method->form == DEBLUR_DENOISING &&
        strcmp(method->prior->name, preset->prior) == 0 &&
        strcmp(method->solver->info.name, restoring_solver) == 0)
        return preset->own;
    const int steps = method->prior->is_unrolled ? preset->learned_steps : preset->steps;
    return (LevelPath){
        .steps = (int)lround(steps * method->solver->pace), .first_level = 36, .last_level = 1.2};
}

static int usual_iterations(const Method *method, Purpose purpose)
{
    const int open_ended = 10000;
    if (method->form != DEBLUR_DENOISING)
        return can_stop(method->stopping) ? open_ended : USUAL_ITERATIONS;
    return purpose == FOR_EXPERIMENT ? USUAL_ITERATIONS : method->path.steps;
}

static DeblurStatus check_setting(const Method *method, DeblurSetting setting, DeblurError *error)
{
    const double least_epsilon = 1e-9, largest_epsilon = 1e9;
    if (strcmp(setting.name, EPSILON_SETTING) != 0)
        return solver_check_setting(method->solver, setting, error);
    if (method->form == DEBLUR_PUBLISHED)
        return FAIL(error, DEBLUR_ERROR_ARGUMENT,
                    "epsilon is the preconditioner's, and a plain run has none");
    if (!(setting.value >= least_epsilon && setting.value <= largest_epsilon))
        return FAIL(error, DEBLUR_ERROR_ARGUMENT, "epsilon must be from %g to %g, not %g", least_epsilon,
                    largest_epsilon, setting.value);
    return DEBLUR_OK;
}

DeblurStatus method_choose(Method *method, const DeblurOptions *options, Purpose purpose, DeblurError *error)
{
    *method = (Method){.preset = &presets[options->preset],
                       .settings = options->settings,
                       .setting_count = options->setting_count,
                       .formulas = options->formulas,
                       .shows_iterates = options->shows_iterates,
                       .prior_weight = options->prior_weight,
                       .strength = options->strength,
                       .stopping = {options->tolerance, options->target_psnr},
                       .exact_depth = 32};
    TRY(prior_find(prior_name(options, purpose), &method->prior, error));
    TRY(solver_find(solver_name(options, purpose), &method->solver, error));
    if (options->plain)
        method->form = DEBLUR_PUBLISHED;
    else
        method->form = method->prior->kind >= PRIOR_PENALTY ? DEBLUR_DENOISING : DEBLUR_PRECONDITIONED;
    method->path = choose_path(method, purpose);
    method->iterations = options->iterations >= 0 ? options->iterations : usual_iterations(method, purpose);
    /* A stopping rule needs the whole picture's figures after every iteration. */
    method->tiling =
        (Tiling){.is_whole = options->tile_size < 0 || can_stop(method->stopping) || method->shows_iterates,
                 .side = max_int(options->tile_size, 0)};
    for (int k = 0; k < method->setting_count; k++)
        TRY(check_setting(method, method->settings[k], error));
    return solver_check_formulas(method->solver, method->formulas, error);
}
