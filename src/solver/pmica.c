/* The parallel multi-step inertial contracting algorithm, PMiCA.
 * Li, Dong and Gibali (2022), Algorithm 1. */
#include "solver/cuts.h"
#include "solver/steps.h"

enum { MAX_HISTORY = 16 };

static const DeblurParameter parameters[] = {
    {"step", "the fixed step size, in units of 1 / L_i", {0.68, 0.68, 0.68}, "(0, 1)"},
    {"line-search", "1: search for each step size, as when L_i is unknown", {0, 0, 0}, "{0, 1}"},
    {"first-step", "where each line search starts", {1, 1, 1}, "(0, inf)"},
    {"rho", "the factor that shortens a rejected step", {0.5, 0.5, 0.5}, "(0, 1)"},
    {"mu", "a searched step must have step |F v - F z| <= mu |v - z|", {0.9, 0.9, 0.9}, "(0, 1)"},
    {"delta", "the relaxation of the contraction step", {0.6, 0.6, 0.6}, "(0, 2)"},
    {"history", "s: the inertia reaches back s + 1 steps", {5, 5, 0}, "{0, 15}"},
    {"inertia", "scales theta = -3/4, -1/2, -1/4, -1/8, ...", {1, 1, 0}, "(-inf, inf)"},
    RESTART_PARAMETER,
};

static double theta(Run *run, int k)
{
    const double usual = -parameter(run, "inertia") * (k == 0 ? 0.75 : ldexp(1, -k));
    return sequence(run, "theta", k, formula_or(run, THETA_N, k, usual));
}

static void contraction_step(const Run *run, Branch *branch, const void *v)
{
    branch_begin(branch, v);
    if (parameter(run, "line-search") > 0 || !(branch->op->lipschitz > 0)) {
        branch_line_search(run, branch, parameter(run, "first-step"));
    } else {
        branch->step = relative_step(run, branch->op);
        branch_try(run, branch); /* z = J(v - step F v) */
    }
    branch_contract(run, branch, parameter(run, "delta")); /* y = v - delta beta d(v, z) */
    branch->reach = distance(run, branch->result, run->x);
}

static void iterate(Run *run)
{
    const int depth = (int)parameter(run, "history") + 1;
    void *v = run_vector(run), *past_steps[MAX_HISTORY] = {0};
    for (int k = 0; k < depth; k++)
        past_steps[k] = run_vector(run);
    Cuts cuts = cuts_new(run);

    while (run_continues(run)) {
        COMBINE(run, past_steps[run->n % depth], {1, run->x}, {-1, run->previous});
        COMBINE(run, v, {1, run->x}); /* v = x_n + sum of theta_k (x_{n-k} - x_{n-k-1}) */
        for (int k = 0; k < min_int(depth, run->n); k++)
            COMBINE(run, v, {1, v}, {theta(run, k), past_steps[(run->n - k) % depth]});
        for_each_branch(run, contraction_step, v);

        const Branch *farthest = farthest_branch(run);
        cuts_prepare(&cuts, 0);                                /* Q_n */
        cuts_add(&cuts, v, farthest->result, farthest->slack); /* C_n */
        cuts_project(&cuts, run->next);                        /* x' = the projection of x_1 onto both */
    }
    cuts_free(&cuts);
}

const Solver pmica_solver = {
    {"pmica", "parallel multi-step inertial contraction (Li et al., 2022)", SOLVER_PARAMETERS(parameters)},
    iterate,
    .pace = 3.3,
    .projects = true,
    .sequences = 1 << THETA_N,
};
