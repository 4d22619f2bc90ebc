/* Gibali and Thong's Mann and viscosity Tseng type algorithms, MTTA and VTTA.
 * Suparatulatorn et al. (2021), Algorithms 1 and 2. */
#include "solver/steps.h"

// clang-format off
#define SHARED_PARAMETERS \
    {"step", "the first step size, in units of 1 / L", {0.5, 0.5, 0.5}, "(0, inf)"}, \
    {"lambda", "the next step is at most lambda |x - y| / |F x - F y|", {0.95, 0.95, 0.95}, "(0, 1)"}, \
    VANISHING_WEIGHT_PARAMETERS
// clang-format on

static const DeblurParameter mtta_parameters[] = {
    SHARED_PARAMETERS,
    {"beta", "b_n = beta (1 - a_n)", {0.99, 0.99, 0.99}, "(0, 1)"},
};

static const DeblurParameter vtta_parameters[] = {SHARED_PARAMETERS, CONTRACTION_PARAMETER};

static void iterate_mtta(Run *run)
{
    Branch *tseng = mean_branch(run);
    tseng->step = relative_step(run, tseng->op);
    while (run_continues(run)) {
        adaptive_tseng_step(run, tseng, run->x, parameter(run, "lambda"), 0);
        const double a = vanishing_weight(run), b = step_weight(run, a);
        COMBINE(run, run->next, {1 - a - b, run->x}, {b, tseng->result}); /* x' = (1 - a - b) x + b t */
    }
}

static void iterate_vtta(Run *run)
{
    Branch *tseng = mean_branch(run);
    tseng->step = relative_step(run, tseng->op);
    while (run_continues(run)) {
        adaptive_tseng_step(run, tseng, run->x, parameter(run, "lambda"), 0);
        const double a = vanishing_weight(run);
        sum_add_contraction(run, a, run->x); /* x' = a f(x) + (1 - a) t */
        sum_add(run, 1 - a, tseng->result);
        sum_store(run, run->next);
    }
}

const Solver mtta_solver = {
    {"mtta", "for comparison: Mann Tseng type (Gibali and Thong)", SOLVER_PARAMETERS(mtta_parameters)},
    iterate_mtta,
    .pace = 3.3,
    .sequences = WEIGHT_SEQUENCES,
};

const Solver vtta_solver = {
    {"vtta", "for comparison: viscosity Tseng type (Gibali and Thong)", SOLVER_PARAMETERS(vtta_parameters)},
    iterate_vtta,
    .pace = 3.3,
    .sequences = 1 << A_N,
};
