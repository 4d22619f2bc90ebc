/* The Halpern type and the modified viscosity inertial forward-backward algorithms, HTFBSA and MVIFBSA.
 * As stated in the introduction of Suparatulatorn et al. (2021). */
#include "solver/steps.h"

/* HTFBSA has all but the last. */
static const DeblurParameter parameters[] = {
    {"step", "the step size, in units of 1 / L", {0.5, 0.5, 0.5}, "(0, 2)"},
    {"inertia", "the largest inertial weight", {0.25, 0.25, 0.25}, "[0, 1)"},
    {"beta", "b_n = beta (1 - a_n)", {0.99, 0.99, 0.99}, "(0, 1)"},
    VANISHING_WEIGHT_PARAMETERS,
    CONTRACTION_PARAMETER,
};

/* Pulls toward `anchor`, or without one toward f(r). */
static void iterate_with_anchor(Run *run, const void *anchor)
{
    void *r = run_vector(run);
    const Branch *mean = mean_branch(run);
    while (run_continues(run)) {
        extrapolate(run, r, summable_bound(run, run->last_step));
        forward_backward_step(run, mean->op, relative_step(run, mean->op), mean->result, r);

        /* x' = a f(r) + (1 - a - b) r + b J(r - step F r) */
        const double a = vanishing_weight(run), b = step_weight(run, a);
        sum_add_pull(run, a, anchor, r);
        sum_add(run, 1 - a - b, r);
        sum_add(run, b, mean->result);
        sum_store(run, run->next);
    }
}

static void iterate_htfbsa(Run *run)
{
    iterate_with_anchor(run, halpern_anchor(run));
}

static void iterate_mvifbsa(Run *run)
{
    iterate_with_anchor(run, NULL);
}

const Solver htfbsa_solver = {
    {"htfbsa", "for comparison: Halpern type inertial forward-backward (Cholamjiak et al.)", parameters,
     LENGTH(parameters) - 1},
    iterate_htfbsa,
    .pace = 2,
    .sequences = WEIGHT_SEQUENCES | INERTIAL_SEQUENCES,
};

const Solver mvifbsa_solver = {
    {"mvifbsa", "for comparison: viscosity inertial forward-backward (Yambangwai et al.)",
     SOLVER_PARAMETERS(parameters)},
    iterate_mvifbsa,
    .pace = 2,
    .sequences = WEIGHT_SEQUENCES | INERTIAL_SEQUENCES,
};
