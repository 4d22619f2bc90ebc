#include "restore/schedule.h"

#include <stdlib.h>
#include <string.h>

#include "core/memory.h"
#include "core/numeric.h"

/* Without a denoiser and with one, unless the data are exact. */
static const double least_steady_epsilon = 1e-3, least_falling_epsilon = 5e-4;

static bool follows_levels(const Schedule *schedule)
{
    return schedule->method.form == DEBLUR_DENOISING;
}

static double quietest_noise(const Scene *scene)
{
    double sigma = INFINITY;
    for (int i = 0; i < scene->count; i++)
        sigma = fmin(sigma, noise_effective_sigma(&scene->shots[i].noise) / scene->shots[i].exposure);
    return sigma;
}

/* Without a denoiser, epsilon only slows the fit to the noise. It is set so that the run ends about where a
 * Wiener filter would be. */
static double epsilon_for_noise(const Schedule *schedule)
{
    const Solver *solver = schedule->method.solver;
    const double n = clamp(schedule->method.iterations, 1, USUAL_ITERATIONS);
    return 400 * square(schedule->sigma) * (solver->is_accelerated ? n + n * n / 8 : n) / solver->pace;
}

static double usual_weight(const Schedule *schedule)
{
    if (schedule->method.prior->kind == PRIOR_PENALTY)
        return 7 * square(schedule->sigma);
    return schedule->method.prior->kind == PRIOR_DENOISER ? 1 : 1e-4;
}

static DeblurStatus take_settings(Schedule *schedule, const Method *method, DeblurError *error)
{
    schedule->settings = allocate((size_t)method->setting_count + 1, sizeof *schedule->settings);
    if (!schedule->settings)
        return FAIL_MEMORY(error);
    if (method->path.inertia > 0) /* first, so that the user's own counts */
        schedule->settings[schedule->setting_count++] = (DeblurSetting){"inertia", method->path.inertia};
    for (int k = 0; k < method->setting_count; k++) {
        if (strcmp(method->settings[k].name, EPSILON_SETTING) == 0)
            schedule->epsilon = method->settings[k].value;
        else
            schedule->settings[schedule->setting_count++] = method->settings[k];
    }
    return DEBLUR_OK;
}

/* The learned prior spoils less fine detail than the others, so it can follow a clean shot further. */
static void set_levels(Schedule *schedule)
{
    const double least_level = (schedule->method.prior->is_unrolled ? 1.0 : 2.0) / 255;
    schedule->last_level =
        fmax(schedule->method.path.last_level * schedule->sigma, fmin(least_level, 10 * schedule->sigma));
    schedule->first_level = fmax(schedule->method.path.first_level / 255, 2 * schedule->last_level);
}

DeblurStatus schedule_init(Schedule *schedule, const Scene *scene, const Method *method, DeblurError *error)
{
    *schedule = (Schedule){*method, .shots = scene->count, .sigma = quietest_noise(scene)};
    schedule->weight = method->prior_weight > 0 ? method->prior_weight : usual_weight(schedule);
    if (method->prior->kind != PRIOR_DENOISER)
        schedule->weight *= square(method->strength);
    schedule->unit_sigma = schedule->sigma;
    schedule->sigma *= method->strength;
    /* Other shots have errors beside their noise, at the border if nowhere else, which a small epsilon would
     * spread over the whole tile. */
    schedule->is_exact = method->shots_are_exact && !scene_varies(scene) && !method->solver->projects;
    if (method->form == DEBLUR_PRECONDITIONED)
        schedule->epsilon = fmax(epsilon_for_noise(schedule), schedule->is_exact ? 0 : least_steady_epsilon);
    set_levels(schedule);
    return take_settings(schedule, method, error);
}

void schedule_free(Schedule *schedule)
{
    free(schedule->settings);
}

static double progress(const Schedule *schedule, int n)
{
    return schedule->method.iterations > 1 ? (n - 1.0) / (schedule->method.iterations - 1) : 1;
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
    const double learned_coupling = 0.2, coupling = schedule->method.prior->is_unrolled
                                                        ? learned_coupling
                                                        : schedule->method.preset->coupling;
    return schedule->epsilon > 0 ? schedule->epsilon
                                 : fmax(coupling * square(schedule->sigma / level(schedule, n)), least);
}

bool schedule_is_quick(const Schedule *schedule, int n)
{
    return progress(schedule, n) <= schedule->method.preset->quick_share;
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

int schedule_completion_steps(const Schedule *schedule, int n, bool has_holes)
{
    /* Once in two full steps of the solver is enough, except for the holes that highlights and flaws leave,
     * and for a prior that was trained on an exact filling. */
    const int period = (int)lround(2 * schedule->method.solver->pace);
    if (n == 1)
        return schedule->method.preset->first_completion;
    if ((has_holes || schedule->method.prior->is_unrolled) && n % (period / 2) == 0)
        return schedule->method.preset->later_completion;
    return n > 2 && (schedule->method.iterations - n) % period == 1
               ? schedule->method.preset->later_completion
               : 0;
}

int schedule_varying_steps(const Schedule *schedule, int n)
{
    return n == 1 ? schedule->method.preset->first_varying : schedule->method.preset->later_varying;
}

bool schedule_studies(const Schedule *schedule, int n)
{
    if (schedule->method.prior->is_unrolled)
        return true;
    /* After each third of the run. Before that, the iterate has little to learn from. */
    const int period = divide_up(max_int(schedule->method.iterations, 1), 3);
    return schedule->method.prior->study &&
           (schedule->method.iterations == 1 || (n > period && (n - 1) % period == 0));
}
