/* The parallel viscosity subgradient-extragradient method with a line search.
 * Suantai, Peeyada, Yambangwai and Cholamjiak (2020), Algorithms 1 and 2. */
#include "solver/steps.h"

static const DeblurParameter parameters[] = {
    {"step", "where each line search starts", {1, 0.65, 0.5}, "(0, inf)"},
    {"rho", "the factor that shortens a rejected step", {0.5, 0.5, 0.5}, "(0, 1)"},
    {"mu", "a step must have step |F x - F y| <= mu |x - y|", {0.95, 0.95, 0.95}, "(0, 1)"},
    VANISHING_WEIGHT_PARAMETERS,
    CONTRACTION_PARAMETER,
};

static void extragradient_line_step(const Run *run, Branch *branch, const void *x)
{
    branch_begin(branch, x);
    branch_line_search(run, branch, parameter(run, "step")); /* y = J(x - step F x) */
    branch_subgradient(run, branch);                         /* z = P_T(x - step F y) */
}

static void iterate(Run *run)
{
    while (run_continues(run)) {
        for_each_branch(run, extragradient_line_step, run->x);

        const double a = vanishing_weight(run);
        sum_add_contraction(run, a, run->x); /* x' = a f(x) + sum of a_i z_i */
        for (int i = 0; i < run->count; i++)
            sum_add(run, sequence(run, "weight", i, (1 - a) / run->count), run->branches[i].result);
        sum_store(run, run->next);
    }
}

const Solver viscosity_solver = {
    {"viscosity", "parallel viscosity subgradient-extragradient with line search (Suantai et al., 2020)",
     SOLVER_PARAMETERS(parameters)},
    iterate,
    .pace = 3.3,
    .sequences = 1 << A_N,
};
