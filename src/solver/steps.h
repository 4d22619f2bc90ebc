/* The steps and sequences that several methods share. */
#ifndef DEBLUR_SOLVER_STEPS_H
#define DEBLUR_SOLVER_STEPS_H

#include "solver/run.h"

/* Rows for a method's table of parameters. Defaults are {published, preconditioned, denoising}. */
// clang-format off
#define VANISHING_WEIGHT_PARAMETERS \
    {"alpha", "a_n = alpha / (n + 1)^alpha-power", {1, 1e-4, 1e-4}, "(0, 1]"}, \
    {"alpha-power", "how fast a_n vanishes", {1, 1, 1}, "(0, 1]"}
#define CONTRACTION_PARAMETER {"contraction", "the factor of the contraction f", {0.5, 0.5, 0.5}, "[0, 1)"}
#define WEIGHT_SEQUENCES (1 << A_N | 1 << B_N)
#define INERTIAL_SEQUENCES (1 << XI_N | 1 << C_N)
#define SOLVER_PARAMETERS(table) table, LENGTH(table)
// clang-format on

/* a_n, from VANISHING_WEIGHT_PARAMETERS. */
double vanishing_weight(Run *run);
/* b_n = beta (1 - a_n). */
double step_weight(Run *run, double a);
/* The problem's anchor, or else the starting point. Call it before the loop. */
const void *halpern_anchor(Run *run);
/* Adds a times the anchor of a Halpern method, or without one a f(x). */
void sum_add_pull(Run *run, double a, const void *anchor, const void *x);

/* out = x_n + xi (x_n - x_{n-1}), with xi = min(inertia, bound). */
void extrapolate(Run *run, void *out, double bound);
/* 1 / ((n + 1)^1.1 length), which makes the sum of the inertial terms finite. */
double summable_bound(const Run *run, double length);

/* The parameter "step" in units of 1 / L; as it is when L is unknown. */
double relative_step(const Run *run, const DeblurOperator *op);
/* Fails the run unless every operator has S_i, given or from its Lipschitz constant. */
void require_maps(Run *run);

/* out = J(x - step F x). */
void forward_backward_step(const Run *run, const DeblurOperator *op, double step, void *out, const void *x);
/* out = S x. */
void apply_map(const Run *run, const DeblurOperator *op, void *out, const void *x);

/* Starts steps from x. */
void branch_begin(Branch *branch, const void *x);
/* Finds y = J(x - step F x), and the gaps between x and y. */
void branch_try(const Run *run, Branch *branch);
/* Tries steps first, first rho, first rho^2, ... until step |F x - F y| <= mu |x - y|. */
void branch_line_search(const Run *run, Branch *branch, double first);

/* After a try: result = that sum. */
void branch_sum(const Run *run, Branch *branch, ForceSum weights);
/* After a try: result = y - step (F y - F x). */
void branch_tseng(const Run *run, Branch *branch);
/* After a try: result = P_T(x - step F y), for the half-space T that supports the resolvent's range at y. */
void branch_subgradient(const Run *run, Branch *branch);
/* After a try: result = x - delta beta d, with d = (x - y) - step (F x - F y), phi = <x - y, d> and
 * beta = phi / |d|^2. Sets the slack to delta (2 - delta) beta phi, and returns beta. */
double branch_contract(const Run *run, Branch *branch, double delta);

/* Tseng's step from x, then step = min(factor |x - y| / |F x - F y|, step + growth). */
void adaptive_tseng_step(const Run *run, Branch *branch, const void *x, double factor, double growth);

#endif
