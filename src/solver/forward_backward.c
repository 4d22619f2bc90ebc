/* Forward-backward splitting: proximal gradient, and Landweber's iteration when there is no prior.
 * Suparatulatorn et al. (2021), (1.2). */
#include "solver/steps.h"

static const DeblurParameter parameters[] = {
    {"step", "the step size, in units of 1 / L", {1, 1, 1}, "(0, 2)"},
    {"inertia",
     "starts each step from x + inertia (x - x_previous); a preset may set it",
     {0, 0, 0},
     "[0, 1)"},
};

static void iterate(Run *run)
{
    const DeblurOperator *op = mean_branch(run)->op;
    const double inertia = parameter(run, "inertia");
    void *ahead = inertia > 0 ? run_vector(run) : NULL;
    while (run_continues(run)) {
        if (ahead)
            COMBINE(run, ahead, {1 + inertia, run->x}, {-inertia, run->previous});
        /* x' = J(x - step F x) */
        forward_backward_step(run, op, relative_step(run, op), run->next, ahead ? ahead : run->x);
    }
}

const Solver forward_backward_solver = {
    {"forward-backward", "proximal gradient; Landweber without a prior", SOLVER_PARAMETERS(parameters)},
    iterate,
    .pace = 1,
    .ends_with_resolvent = true,
};
