#include "restore/schedule.h"

#include <stdlib.h>
#include <string.h>

#include "core/memory.h"
#include "core/numeric.h"

enum { USUAL_ITERATIONS = 100, OPEN_ENDED_ITERATIONS = 10000 };

/* Without a denoiser and with one, unless the data are exact. */
static const double least_steady_epsilon = 1e-3, least_falling_epsilon = 5e-4;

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

static bool follows_levels(const Schedule *schedule)
{
    return schedule->defaults == DEBLUR_DENOISING;
}

static double quietest_noise(const Scene *scene)
{
    double sigma = INFINITY;
    for (int i = 0; i < scene->count; i++)
        sigma = fmin(sigma, noise_effective_sigma(&scene->shots[i].noise) / scene->shots[i].exposure);
    return sigma;
}

bool has_stopping_rule(const DeblurOptions *options)
{
    return options->tolerance > 0 || options->target_psnr > 0;
}

static int count_iterations(const Schedule *schedule, const Scene *scene, const DeblurOptions *options)
{
    if (options->iterations >= 0)
        return options->iterations;
    if (!follows_levels(schedule) && has_stopping_rule(options))
        return OPEN_ENDED_ITERATIONS;
    if (!follows_levels(schedule) || scene->simulated)
        return USUAL_ITERATIONS;
    return (int)lround(
        (schedule->prior->is_unrolled ? schedule->preset->learned_steps : schedule->preset->steps) *
        schedule->solver->pace);
}

/* Without a denoiser, epsilon only slows the fit to the noise. It is set so that the run ends about where
 * a Wiener filter would be.  */
static double epsilon_for_noise(const Schedule *schedule)
{
    return 400 * square(schedule->sigma) * clamp(schedule->iterations, 1, USUAL_ITERATIONS) /
           schedule->solver->pace;
}

/* Only the experiment's periodic copies are the blurred picture and nothing else. Any other shot has errors
 * beside its noise, at the border if nowhere else, which a small epsilon would spread over the whole tile. */
static bool has_exact_data(const Scene *scene)
{
    return scene->simulated && scene->periodic && !scene_varies(scene);
}

static double usual_weight(const Schedule *schedule)
{
    if (schedule->prior->kind == PRIOR_PENALTY)
        return 7 * square(schedule->sigma);
    return schedule->prior->kind == PRIOR_DENOISER ? 1 : 1e-4;
}

static DeblurStatus take_settings(Schedule *schedule, const DeblurOptions *options, DeblurError *error)
{
    schedule->settings = allocate((size_t)options->setting_count, sizeof *schedule->settings);
    if (!schedule->settings)
        return FAIL_MEMORY(error);
    for (int k = 0; k < options->setting_count; k++) {
        if (strcmp(options->settings[k].name, EPSILON_SETTING) == 0)
            schedule->epsilon = options->settings[k].value;
        else
            schedule->settings[schedule->setting_count++] = options->settings[k];
    }
    return DEBLUR_OK;
}

const char *schedule_solver_name(const DeblurOptions *options, bool simulated)
{
    return options->solver ? options->solver : simulated ? "viscosity" : "forward-backward";
}

/* The learned prior spoils less fine detail than the others, so it can follow a clean shot further. */
static void set_levels(Schedule *schedule)
{
    const double least_level = (schedule->prior->is_unrolled ? 1.0 : 2.0) / 255;
    schedule->last_level = fmax(1.2 * schedule->sigma, fmin(least_level, 10 * schedule->sigma));
    schedule->first_level = fmax(36.0 / 255, 2 * schedule->last_level);
}

DeblurStatus schedule_init(Schedule *schedule, const Scene *scene, const DeblurOptions *options,
                           DeblurError *error)
{
    *schedule = (Schedule){
        .shots = scene->count, .sigma = quietest_noise(scene), .preset = &presets[options->preset]};
    const bool noise_free = scene->simulated && options->noise <= 255 * LEAST_NOISE;
    const char *usual_prior = options->plain || noise_free ? "none" : schedule->preset->prior;
    TRY(solver_find(schedule_solver_name(options, scene->simulated), &schedule->solver, error));
    TRY(prior_find(options->prior ? options->prior : usual_prior, &schedule->prior, error));

    const bool smooths = schedule->prior->kind >= PRIOR_PENALTY;
    schedule->defaults = options->plain ? DEBLUR_PUBLISHED
                         : smooths      ? DEBLUR_DENOISING
                                        : DEBLUR_PRECONDITIONED;
    schedule->iterations = count_iterations(schedule, scene, options);
    schedule->weight = options->prior_weight > 0 ? options->prior_weight : usual_weight(schedule);
    if (schedule->prior->kind != PRIOR_DENOISER)
        schedule->weight *= square(options->strength);

    schedule->unit_sigma = schedule->sigma;
    schedule->sigma *= options->strength;
    schedule->is_exact = has_exact_data(scene) && !schedule->solver->projects;
    if (schedule->defaults == DEBLUR_PRECONDITIONED)
        schedule->epsilon = fmax(epsilon_for_noise(schedule), schedule->is_exact ? 0 : least_steady_epsilon);
    set_levels(schedule);
    return take_settings(schedule, options, error);
}

void schedule_free(Schedule *schedule)
{
    free(schedule->settings);
}

static double progress(const Schedule *schedule, int n)
{
    return schedule->iterations > 1 ? (n - 1.0) / (schedule->iterations - 1) : 1;
}

/* The denoiser's level falls geometrically: strong edges settle first, and fine detail last. */
static double level(const Schedule *schedule, int n)
{
    if (!follows_levels(schedule))
        return schedule->sigma;
    return schedule->first_level *
           pow(schedule->last_level / schedule->first_level, pow(progress(schedule, n), 1.15));
}

double schedule_epsilon(const Schedule *schedule, int n)
{
    const double least =
        fmin(least_falling_epsilon, schedule->is_exact ? epsilon_for_noise(schedule) : INFINITY);
    const double learned_coupling = 0.2,
                 coupling = schedule->prior->is_unrolled ? learned_coupling : schedule->preset->coupling;
    return schedule->epsilon > 0 ? schedule->epsilon
                                 : fmax(coupling * square(schedule->sigma / level(schedule, n)), least);
}

bool schedule_is_quick(const Schedule *schedule, int n)
{
    return progress(schedule, n) <= schedule->preset->quick_share;
}

PriorStep schedule_prior_step(const Schedule *schedule, int n, double step)
{
    /* Each operator carries an equal share of the prior. In the preconditioned inner product the resolvent
     * acts where the blur has emptied the spectrum, and there M = epsilon. */
    const double share = step / schedule->shots;
    const double weight = follows_levels(schedule) ? share / schedule_epsilon(schedule, n) : step;
    const double noise = schedule->weight * level(schedule, n) * sqrt(share);
    /* Moving the grid between iterations does the work of a finer one. */
    static const int grids[][2] = {{0, 0}, {2, 1}, {1, 3}, {3, 2}, {2, 3}, {0, 2}, {3, 0}, {1, 1}};
    const int *grid = grids[n % LENGTH(grids)];
    return (PriorStep){.weight = (float)(schedule->weight * weight),
                       .level = (float)noise,
                       .quick = schedule_is_quick(schedule, n),
                       .grid_x = grid[0],
                       .grid_y = grid[1],
                       .mirror_x = (n - 1) & 1,
                       .mirror_y = (n - 1) & 2};
}

int schedule_completion_steps(const Schedule *schedule, int n, bool highlights)
{
    /* Once in two full steps of the solver is enough, except for the many samples that a highlight hides, and
     * for a prior that was trained on an exact filling. */
    const int period = (int)lround(2 * schedule->solver->pace);
    if (n == 1)
        return schedule->preset->first_completion;
    if ((highlights || schedule->prior->is_unrolled) && n % (period / 2) == 0)
        return schedule->preset->later_completion;
    return n > 2 && (schedule->iterations - n) % period == 1 ? schedule->preset->later_completion : 0;
}

int schedule_varying_steps(const Schedule *schedule, int n)
{
    return n == 1 ? schedule->preset->first_varying : schedule->preset->later_varying;
}

bool schedule_studies(const Schedule *schedule, int n)
{
    if (schedule->prior->is_unrolled)
        return true;
    /* After each third of the run. Before that, the iterate has little to learn from. */
    const int period = divide_up(max_int(schedule->iterations, 1), 3);
    return schedule->prior->study && (schedule->iterations == 1 || (n > period && (n - 1) % period == 0));
}
