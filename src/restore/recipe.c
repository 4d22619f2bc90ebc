#include "restore/recipe.h"

#include <stdlib.h>
#include <string.h>

#include "core/memory.h"
#include "core/numeric.h"

enum { USUAL_ITERATIONS = 100, OPEN_ENDED_ITERATIONS = 10000 };

/* Without a denoiser and with one, unless the data are exact. */
static const double least_steady_epsilon = 1e-3, least_falling_epsilon = 5e-4;

static const Effort efforts[] = {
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

static bool follows_levels(const Recipe *recipe)
{
    return recipe->defaults == DEBLUR_DENOISING;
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

static int count_iterations(const Recipe *recipe, const Scene *scene, const DeblurOptions *options)
{
    if (options->iterations >= 0)
        return options->iterations;
    if (!follows_levels(recipe) && has_stopping_rule(options))
        return OPEN_ENDED_ITERATIONS;
    if (!follows_levels(recipe) || scene->simulated)
        return USUAL_ITERATIONS;
    return (int)lround((recipe->prior->is_unrolled ? recipe->effort->learned_steps : recipe->effort->steps) *
                       recipe->solver->pace);
}

/* Without a denoiser, epsilon only slows the fit to the noise. It is set so that the run ends about where
 * a Wiener filter would be.  */
static double epsilon_for_noise(const Recipe *recipe)
{
    return 400 * square(recipe->sigma) * clamp(recipe->iterations, 1, USUAL_ITERATIONS) /
           recipe->solver->pace;
}

/* Only the experiment's periodic copies are the blurred picture and nothing else. Any other shot has errors
 * beside its noise, at the border if nowhere else, which a small epsilon would spread over the whole tile. */
static bool has_exact_data(const Scene *scene)
{
    bool is_exact = scene->simulated && scene->periodic;
    for (int i = 0; i < scene->count; i++)
        is_exact &= !scene->shots[i].kernel->grid;
    return is_exact;
}

static double usual_weight(const Recipe *recipe)
{
    if (recipe->prior->kind == PRIOR_PENALTY)
        return 7 * square(recipe->sigma);
    return recipe->prior->kind == PRIOR_DENOISER ? 1 : 1e-4;
}

static DeblurStatus take_settings(Recipe *recipe, const DeblurOptions *options, DeblurError *error)
{
    recipe->settings = allocate((size_t)options->setting_count, sizeof *recipe->settings);
    if (!recipe->settings)
        return FAIL_MEMORY(error);
    for (int k = 0; k < options->setting_count; k++) {
        if (strcmp(options->settings[k].name, EPSILON_SETTING) == 0)
            recipe->epsilon = options->settings[k].value;
        else
            recipe->settings[recipe->setting_count++] = options->settings[k];
    }
    return DEBLUR_OK;
}

const char *recipe_solver_name(const DeblurOptions *options, bool simulated)
{
    return options->solver ? options->solver : simulated ? "viscosity" : "forward-backward";
}

/* The learned prior spoils less fine detail than the others, so it can follow a clean shot further. */
static void set_levels(Recipe *recipe)
{
    const double least_level = (recipe->prior->is_unrolled ? 1.0 : 2.0) / 255;
    recipe->last_level = fmax(1.2 * recipe->sigma, fmin(least_level, 10 * recipe->sigma));
    recipe->first_level = fmax(36.0 / 255, 2 * recipe->last_level);
}

DeblurStatus recipe_init(Recipe *recipe, const Scene *scene, const DeblurOptions *options, DeblurError *error)
{
    *recipe =
        (Recipe){.shots = scene->count, .sigma = quietest_noise(scene), .effort = &efforts[options->preset]};
    const bool noise_free = scene->simulated && options->noise <= 255 * LEAST_NOISE;
    const char *usual_prior = options->plain || noise_free ? "none" : recipe->effort->prior;
    TRY(solver_find(recipe_solver_name(options, scene->simulated), &recipe->solver, error));
    TRY(prior_find(options->prior ? options->prior : usual_prior, &recipe->prior, error));

    const bool smooths = recipe->prior->kind >= PRIOR_PENALTY;
    recipe->defaults = options->plain ? DEBLUR_PUBLISHED : smooths ? DEBLUR_DENOISING : DEBLUR_PRECONDITIONED;
    recipe->iterations = count_iterations(recipe, scene, options);
    recipe->weight = options->prior_weight > 0 ? options->prior_weight : usual_weight(recipe);
    if (recipe->prior->kind != PRIOR_DENOISER)
        recipe->weight *= square(options->strength);

    recipe->unit_sigma = recipe->sigma;
    recipe->sigma *= options->strength;
    recipe->is_exact = has_exact_data(scene) && !recipe->solver->projects;
    if (recipe->defaults == DEBLUR_PRECONDITIONED)
        recipe->epsilon = fmax(epsilon_for_noise(recipe), recipe->is_exact ? 0 : least_steady_epsilon);
    set_levels(recipe);
    return take_settings(recipe, options, error);
}

void recipe_free(Recipe *recipe)
{
    free(recipe->settings);
}

static double progress(const Recipe *recipe, int n)
{
    return recipe->iterations > 1 ? (n - 1.0) / (recipe->iterations - 1) : 1;
}

/* The denoiser's level falls geometrically: strong edges settle first, and fine detail last. */
static double level(const Recipe *recipe, int n)
{
    if (!follows_levels(recipe))
        return recipe->sigma;
    return recipe->first_level *
           pow(recipe->last_level / recipe->first_level, pow(progress(recipe, n), 1.15));
}

double recipe_epsilon(const Recipe *recipe, int n)
{
    const double least = fmin(least_falling_epsilon, recipe->is_exact ? epsilon_for_noise(recipe) : INFINITY);
    const double learned_coupling = 0.2,
                 coupling = recipe->prior->is_unrolled ? learned_coupling : recipe->effort->coupling;
    return recipe->epsilon > 0 ? recipe->epsilon
                               : fmax(coupling * square(recipe->sigma / level(recipe, n)), least);
}

bool recipe_is_quick(const Recipe *recipe, int n)
{
    return progress(recipe, n) <= recipe->effort->quick_share;
}

PriorStep recipe_prior_step(const Recipe *recipe, int n, double step)
{
    /* Each operator carries an equal share of the prior. In the preconditioned inner product the resolvent
     * acts where the blur has emptied the spectrum, and there M = epsilon. */
    const double share = step / recipe->shots;
    const double weight = follows_levels(recipe) ? share / recipe_epsilon(recipe, n) : step;
    const double noise = recipe->weight * level(recipe, n) * sqrt(share);
    /* Moving the grid between iterations does the work of a finer one. */
    static const int grids[][2] = {{0, 0}, {2, 1}, {1, 3}, {3, 2}, {2, 3}, {0, 2}, {3, 0}, {1, 1}};
    const int *grid = grids[n % LENGTH(grids)];
    return (PriorStep){.weight = (float)(recipe->weight * weight),
                       .level = (float)noise,
                       .quick = recipe_is_quick(recipe, n),
                       .grid_x = grid[0],
                       .grid_y = grid[1],
                       .mirror_x = (n - 1) & 1,
                       .mirror_y = (n - 1) & 2};
}

int recipe_completion_steps(const Recipe *recipe, int n, bool highlights)
{
    /* Once in two full steps of the solver is enough, except for the many samples that a highlight hides, and
     * for a prior that was trained on an exact filling. */
    const int period = (int)lround(2 * recipe->solver->pace);
    if (n == 1)
        return recipe->effort->first_completion;
    if ((highlights || recipe->prior->is_unrolled) && n % (period / 2) == 0)
        return recipe->effort->later_completion;
    return n > 2 && (recipe->iterations - n) % period == 1 ? recipe->effort->later_completion : 0;
}

int recipe_varying_steps(const Recipe *recipe, int n)
{
    return n == 1 ? recipe->effort->first_varying : recipe->effort->later_varying;
}

bool recipe_studies(const Recipe *recipe, int n)
{
    if (recipe->prior->is_unrolled)
        return true;
    /* After each third of the run. Before that, the iterate has little to learn from. */
    const int period = divide_up(max_int(recipe->iterations, 1), 3);
    return recipe->prior->study && (recipe->iterations == 1 || (n > period && (n - 1) % period == 0));
}
