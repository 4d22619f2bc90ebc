#include "restore/method.h"

#include <string.h>

#include "core/numeric.h"

static const Preset presets[] = {
    [DEBLUR_FAST] = {.prior = "dct",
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
                         .steps = 12,
                         .learned_steps = 6,
                         .quick_share = 0.3,
                         .coupling = 0.3,
                         .first_completion = 16,
                         .later_completion = 4,
                         .guided_share = 0.34,
                         .completion_tolerance = 0.01,
                         .first_varying = 3,
                         .later_varying = 1},
    [DEBLUR_BEST] = {.prior = "learned",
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

const char *solver_name(const DeblurOptions *options, Purpose purpose)
{
    if (options->solver)
        return options->solver;
    return purpose == FOR_EXPERIMENT ? "viscosity" : "forward-backward";
}

static const char *prior_name(const DeblurOptions *options, Purpose purpose)
{
    if (options->prior)
        return options->prior;
    const bool is_free_of_noise = purpose == FOR_EXPERIMENT && options->noise <= 255 * LEAST_NOISE;
    return options->plain || is_free_of_noise ? "none" : presets[options->preset].prior;
}

static int usual_iterations(const Method *method, Purpose purpose)
{
    const int open_ended = 10000;
    if (method->form != DEBLUR_DENOISING)
        return can_stop(method->stopping) ? open_ended : USUAL_ITERATIONS;
    if (purpose == FOR_EXPERIMENT)
        return USUAL_ITERATIONS;
    const int steps = method->prior->is_unrolled ? method->preset->learned_steps : method->preset->steps;
    return (int)lround(steps * method->solver->pace);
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
    method->iterations = options->iterations >= 0 ? options->iterations : usual_iterations(method, purpose);
    /* A stopping rule needs the whole picture's figures after every iteration. */
    method->tiling =
        (Tiling){.is_whole = options->tile_size < 0 || can_stop(method->stopping) || method->shows_iterates,
                 .side = max_int(options->tile_size, 0)};
    for (int k = 0; k < method->setting_count; k++)
        TRY(check_setting(method, method->settings[k], error));
    return solver_check_formulas(method->solver, method->formulas, error);
}
