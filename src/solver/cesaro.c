/* The visco-Cesaro means Tseng method and its Halpern form.
 * Arfat, Kumam, Khan and Ngiamsunthorn (2022), (3.2) and (3.20). */
#include "solver/steps.h"

/* The Halpern form has all but the last. */
static const DeblurParameter parameters[] = {
    {"step", "the first step size, in units of 1 / L", {0.5, 0.5, 0.5}, "(0, inf)"},
    {"sigma", "the next step is at most sigma |u - v| / |F u - F v|", {0.785, 0.785, 0.785}, "(0, 1)"},
    {"inertia", "the largest inertial weight", {0.5, 0.5, 0.5}, "[0, 1)"},
    {"beta", "b_n = beta (1 - a_n)", {0.5, 0.9, 0.9}, "(0, 1)"},
    {"gamma", "the weight of S_i w against w", {0.25, 0.75, 0.75}, "(0, 1)"},
    VANISHING_WEIGHT_PARAMETERS,
    CONTRACTION_PARAMETER,
};

static void map_step(const Run *run, Branch *branch, const void *w)
{
    apply_map(run, branch->op, branch->result, w);
}

/* Pulls toward `anchor`, or without one toward f(x). */
static void iterate_toward(Run *run, const void *anchor)
{
    require_maps(run);
    void *u = run_vector(run);
    Branch *tseng = mean_branch(run);
    tseng->step = relative_step(run, tseng->op);

    while (run_continues(run)) {
        extrapolate(run, u, 1 / (square(run->n) * run->last_step)); /* u = x + xi (x - x_previous) */
        adaptive_tseng_step(run, tseng, u, parameter(run, "sigma"), 0);
        const void *w = tseng->result;
        for_each_branch(run, map_step, w);

        /* x' = a f(x) + (1 - a - b) x + b (the mean of (1 - gamma) w + gamma S_i w) */
        const double a = vanishing_weight(run), b = step_weight(run, a), gamma = parameter(run, "gamma");
        sum_add_pull(run, a, anchor, run->x);
        sum_add(run, 1 - a - b, run->x);
        sum_add(run, b * (1 - gamma), w);
        for (int i = 0; i < run->count; i++)
            sum_add(run, b * gamma / run->count, run->branches[i].result);
        sum_store(run, run->next);
    }
}

static void iterate_viscosity(Run *run)
{
    iterate_toward(run, NULL);
}

static void iterate_halpern(Run *run)
{
    iterate_toward(run, halpern_anchor(run));
}

const Solver cesaro_solver = {
    {"cesaro", "visco-Cesaro means Tseng (Arfat et al., 2022)", SOLVER_PARAMETERS(parameters)},
    iterate_viscosity,
    .pace = 2,
    .sequences = WEIGHT_SEQUENCES | INERTIAL_SEQUENCES,
};

const Solver halpern_cesaro_solver = {
    {"halpern-cesaro", "Halpern-Cesaro means Tseng (Arfat et al., 2022)", parameters, LENGTH(parameters) - 1},
    iterate_halpern,
    .pace = 2,
    .sequences = WEIGHT_SEQUENCES | INERTIAL_SEQUENCES,
};
