/* Dong et al.'s two hybrid projection and contraction methods.
 * As stated in the introduction of Li, Dong and Gibali (2022). */
#include "solver/cuts.h"
#include "solver/steps.h"

static const DeblurParameter parameters[] = {
    {"step", "the step size, in units of 1 / max L_i", {0.25, 0.25, 0.25}, "(0, 1)"},
    {"gamma", "the relaxation of the contraction step", {1.5, 1.5, 1.5}, "(0, 2)"},
    RESTART_PARAMETER,
};

/* z = x - gamma rho d */
static void contraction_step(const Run *run, Branch *branch, const void *x)
{
    branch_begin(branch, x);
    branch_try(run, branch);
    branch_contract(run, branch, parameter(run, "gamma"));
}

/* w = P_K(x - step gamma rho F y). Without a constraint that is z again. */
static void projected_contraction_step(const Run *run, Branch *branch, const void *x)
{
    const DeblurOperator *op = branch->op;
    const double gamma = parameter(run, "gamma");
    branch_begin(branch, x);
    branch_try(run, branch);
    const double step = branch->step * gamma * branch_contract(run, branch, gamma);
    if (op->resolve) {
        branch_sum(run, branch, (ForceSum){.x = 1, .fy = -step});
        op->resolve(op->context, step, branch->result);
    }
}

static void iterate_with(Run *run, void (*branch_step)(const Run *run, Branch *branch, const void *x))
{
    double step = INFINITY;
    for (int i = 0; i < run->count; i++)
        step = fmin(step, relative_step(run, run->branches[i].op));
    for (int i = 0; i < run->count; i++)
        run->branches[i].step = step;
    Cuts cuts = cuts_new(run);

    while (run_continues(run)) {
        for_each_branch(run, branch_step, run->x);
        cuts_prepare(&cuts, 0); /* Q_k */
        for (int i = 0; i < run->count; i++)
            cuts_add(&cuts, run->x, run->branches[i].result, run->branches[i].slack); /* C_k^i */
        cuts_project(&cuts, run->next);
    }
    cuts_free(&cuts);
}

static void iterate_first(Run *run)
{
    iterate_with(run, contraction_step);
}

static void iterate_second(Run *run)
{
    iterate_with(run, projected_contraction_step);
}

const Solver hybrid_pc1_solver = {
    {"hybrid-pc1", "for comparison: hybrid projection-contraction, first form (Dong et al., 2018)",
     SOLVER_PARAMETERS(parameters)},
    iterate_first,
    .pace = 3.3,
    .projects = true,
};

const Solver hybrid_pc2_solver = {
    {"hybrid-pc2", "for comparison: hybrid projection-contraction, second form (Dong et al., 2018)",
     SOLVER_PARAMETERS(parameters)},
    iterate_second,
    .pace = 3.3,
    .projects = true,
};
