/* The parallel monotone hybrid algorithm, PMHA.
 * Suantai et al., as printed in Mouktonglang et al. (2022), Algorithm 1. */
#include <limits.h>

#include "solver/cuts.h"
#include "solver/steps.h"

static const DeblurParameter parameters[] = {
    {"rho", "the weight of x against S_i x", {0.75, 0, 0}, "[0, 1)"},
    {"memory",
     "half-spaces kept before they merge into one; 0: all, or 8 on pictures",
     {0, 0, 0},
     "{0, 1e9}"},
    RESTART_PARAMETER,
};

static void mann_step(const Run *run, Branch *branch, const void *x)
{
    const double rho = parameter(run, "rho");
    apply_map(run, branch->op, branch->result, x);
    COMBINE(run, branch->result, {rho, x}, {1 - rho, branch->result}); /* u = rho x + (1 - rho) S x */
    branch->reach = distance(run, branch->result, x);
}

static void iterate(Run *run)
{
    require_maps(run);
    const int memory =
        parameter(run, "memory") > 0 ? (int)parameter(run, "memory") : run->problem->half_space_limit;
    Cuts cuts = cuts_new(run);
    while (run_continues(run)) {
        cuts_prepare(&cuts, memory > 0 ? memory : INT_MAX);
        for_each_branch(run, mann_step, run->x);
        cuts_add(&cuts, run->x, farthest_branch(run)->result, 0); /* C' = {c in C : |c - u| <= |c - x|} */
        cuts_project(&cuts, run->next);                           /* x' = P_C' x_1 */
    }
    cuts_free(&cuts);
}

const Solver hybrid_solver = {
    {"hybrid", "parallel monotone hybrid, PMHA (Suantai et al.)", SOLVER_PARAMETERS(parameters)},
    iterate,
    .pace = 3.3,
    .projects = true,
};
