/* The parallel inertial Mann-Tseng method, whose steps may grow.
 * Mouktonglang, Poochinapan and Suparatulatorn (2022), Algorithm 3. */
#include "solver/steps.h"

static const DeblurParameter parameters[] = {
    {"step", "the first step size", {0.5, 0.5, 0.5}, "(0, inf)"},
    {"lambda", "the next step is at most lambda q_n |r - s| / |F r - F s|", {0.95, 0.5, 0.5}, "(0, 1)"},
    {"inertia", "the largest inertial weight", {0.25, 0.25, 0.25}, "[0, inf)"},
    {"mann", "the weight of t against S t", {0.25, 0.25, 0.25}, "(0, 1)"},
    {"growth", "a step grows by at most p_n = growth / (n + 1)^growth-power", {1, 1, 0}, "[0, inf)"},
    {"growth-power", "how fast p_n vanishes", {1.4, 1.4, 1.4}, "(1, inf)"},
    {"relaxation", "q_n = 1 + relaxation / (n + 1)", {1, 1, 1}, "[0, inf)"},
};

/* What the branches of one iteration share. */
typedef struct Iteration {
    const void *r;
    double p, q;
} Iteration;

static void mann_tseng_step(const Run *run, Branch *branch, const void *context)
{
    const Iteration *now = context;
    const double alpha = parameter(run, "mann");
    void *t = branch->result, *mapped = branch->y;

    adaptive_tseng_step(run, branch, now->r, parameter(run, "lambda") * now->q, now->p);
    apply_map(run, branch->op, mapped, t);
    COMBINE(run, branch->result, {alpha, t}, {1 - alpha, mapped}); /* u = alpha t + (1 - alpha) S t */
    branch->reach = distance(run, branch->result, now->r);
}

static void iterate(Run *run)
{
    require_maps(run);
    void *r = run_vector(run);
    for (int i = 0; i < run->count; i++)
        run->branches[i].step = parameter(run, "step");

    while (run_continues(run)) {
        extrapolate(run, r, summable_bound(run, fmax(run->last_step, square(run->last_step))));
        const double p = formula_or(
            run, P_N, 0, parameter(run, "growth") / pow(run->n + 1.0, parameter(run, "growth-power")));
        const double q = formula_or(run, Q_N, 0, 1 + parameter(run, "relaxation") / (run->n + 1.0));
        for_each_branch(run, mann_tseng_step, &(Iteration){r, p, q});
        COMBINE(run, run->next, {1, farthest_branch(run)->result}); /* x' = the u farthest from r */
    }
}

const Solver mann_tseng_solver = {
    {"mann-tseng", "parallel inertial Mann-Tseng with growing steps (Mouktonglang et al., 2022)",
     SOLVER_PARAMETERS(parameters)},
    iterate,
    .pace = 2,
    .sequences = INERTIAL_SEQUENCES | 1 << P_N | 1 << Q_N,
};
