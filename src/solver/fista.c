/* The fast iterative shrinkage-thresholding algorithm, FISTA, with a constant step.
 * Beck and Teboulle (2009), (4.1) to (4.3). */
#include "solver/steps.h"

static const DeblurParameter parameters[] = {
    {"step", "the step size, in units of 1 / L", {1, 1, 1}, "(0, 1]"},
};

static void iterate(Run *run)
{
    void *y = run_vector(run);
    const DeblurOperator *op = mean_branch(run)->op;
    double t = 1, momentum = 0;
    while (run_continues(run)) {
        const double xi = sequence(run, "inertia", 0, formula_or(run, XI_N, 0, momentum));
        COMBINE(run, y, {1 + xi, run->x}, {-xi, run->previous}); /* y = x + xi (x - x_previous) */
        forward_backward_step(run, op, relative_step(run, op), run->next, y); /* x' = J(y - step F y) */

        const double next_t = (1 + sqrt(1 + 4 * t * t)) / 2;
        momentum = (t - 1) / next_t;
        t = next_t;
    }
}

const Solver fista_solver = {
    {"fista", "accelerated proximal gradient, FISTA (Beck and Teboulle, 2009)",
     SOLVER_PARAMETERS(parameters)},
    iterate,
    .pace = 1,
    .is_accelerated = true,
    .ends_with_resolvent = true,
    .sequences = 1 << XI_N,
};
