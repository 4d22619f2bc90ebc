/* Forward-backward splitting: proximal gradient, and Landweber's iteration when there is no prior.
 * Suparatulatorn et al. (2021), (1.2). */
#include "solver/steps.h"

static const DeblurParameter parameters[] = {
    {"step", "the step size, in units of 1 / L", {1, 1, 1}, "(0, 2)"},
};

static void iterate(Run *run)
{
    const DeblurOperator *op = mean_branch(run)->op;
    while (run_continues(run))
        forward_backward_step(run, op, relative_step(run, op), run->next, run->x); /* x' = J(x - step F x) */
}

const Solver forward_backward_solver = {
    {"forward-backward", "proximal gradient; Landweber without a prior", SOLVER_PARAMETERS(parameters)},
    iterate,
    .pace = 1,
    .ends_with_resolvent = true,
};
