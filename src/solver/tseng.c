/* The parallel inertial Tseng type algorithm, PITTA.
 * Suparatulatorn et al. (2021), as printed in Mouktonglang et al. (2022), Algorithm 2. */
#include "solver/steps.h"

static const DeblurParameter parameters[] = {
    {"step", "the first step size", {0.5, 0.5, 0.5}, "(0, inf)"},
    {"lambda", "the next step is at most lambda |r - s| / |F r - F s|", {0.95, 0.95, 0.95}, "(0, 1)"},
    {"inertia", "the largest inertial weight", {0.25, 0.5, 0.25}, "[0, inf)"},
    {"inertia-sum", "scales the summable bound on the inertial steps", {1, 1000, 1}, "(0, inf)"},
    {"beta", "b_n = beta (1 - a_n)", {0.99, 0.99, 0.99}, "(0, 1)"},
    VANISHING_WEIGHT_PARAMETERS,
    CONTRACTION_PARAMETER,
};

static void tseng_step(const Run *run, Branch *branch, const void *r)
{
    /* s = J(r - step F r), t = s - step (F s - F r) */
    adaptive_tseng_step(run, branch, r, parameter(run, "lambda"), 0);
    branch->reach = distance(run, branch->result, r);
}

static void iterate(Run *run)
{
    void *r = run_vector(run);
    for (int i = 0; i < run->count; i++)
        run->branches[i].step = parameter(run, "step");

    while (run_continues(run)) {
        /* r = x + xi (x - x_previous) */
        extrapolate(run, r, parameter(run, "inertia-sum") * summable_bound(run, run->last_step));
        for_each_branch(run, tseng_step, r);

        const double a = vanishing_weight(run), b = step_weight(run, a);
        sum_add_contraction(run, a, run->x); /* x' = a f(x) + (1 - a - b) x + b (the t farthest from r) */
        sum_add(run, 1 - a - b, run->x);
        sum_add(run, b, farthest_branch(run)->result);
        sum_store(run, run->next);
    }
}

const Solver tseng_solver = {
    {"tseng", "parallel inertial Tseng, PITTA (Suparatulatorn et al., 2021)", SOLVER_PARAMETERS(parameters)},
    iterate,
    .pace = 3.3,
    .sequences = WEIGHT_SEQUENCES | INERTIAL_SEQUENCES,
};
