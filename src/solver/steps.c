#include "solver/steps.h"

enum { MAX_LINE_SEARCH_TRIALS = 10000 };

double vanishing_weight(Run *run)
{
    const double usual = parameter(run, "alpha") / pow(run->n + 1.0, parameter(run, "alpha-power"));
    return sequence(run, "a", 0, formula_or(run, A_N, 0, usual));
}

double step_weight(Run *run, double a)
{
    return sequence(run, "b", 0, formula_or(run, B_N, 0, parameter(run, "beta") * (1 - a)));
}

const void *halpern_anchor(Run *run)
{
    return run->problem->anchor ? run->problem->anchor : run_copy(run, run->x);
}

void sum_add_pull(Run *run, double a, const void *anchor, const void *x)
{
    if (anchor)
        sum_add(run, a, anchor);
    else
        sum_add_contraction(run, a, x);
}

void extrapolate(Run *run, void *out, double bound)
{
    if (has_formula(run, C_N))
        bound = formula_or(run, C_N, 0, 0) / run->last_step;
    const double usual = fmin(parameter(run, "inertia"), bound);
    const double xi = sequence(run, "inertia", 0, formula_or(run, XI_N, 0, usual));
    COMBINE(run, out, {1 + xi, run->x}, {-xi, run->previous});
}

double summable_bound(const Run *run, double length)
{
    return 1 / (pow(run->n + 1.0, 1.1) * length);
}

double relative_step(const Run *run, const DeblurOperator *op)
{
    return parameter(run, "step") / (op->lipschitz > 0 ? op->lipschitz : 1);
}

void require_maps(Run *run)
{
    for (int i = 0; i < run->count; i++)
        if (!run->branches[i].op->map && !(run->branches[i].op->lipschitz > 0))
            run_fail(run, DEBLUR_ERROR_ARGUMENT, "needs a map or a Lipschitz constant for every operator");
}

static void resolve(const DeblurOperator *op, double step, void *x)
{
    if (op->resolve)
        op->resolve(op->context, step, x);
}

void forward_backward_step(const Run *run, const DeblurOperator *op, double step, void *out, const void *x)
{
    if (op->fused) {
        op->fused->descend(op->context, step, out, x);
    } else {
        op->forward(op->context, out, x);
        COMBINE(run, out, {1, x}, {-step, out});
    }
    resolve(op, step, out);
}

void apply_map(const Run *run, const DeblurOperator *op, void *out, const void *x)
{
    if (op->map)
        op->map(op->context, out, x);
    else
        forward_backward_step(run, op, 1 / op->lipschitz, out, x);
}

/* Without a resolvent, Tseng's step and the subgradient step are both x - step F(x - step F x).
 * For an affine F the gaps are then multiples of two norms, and no vector but the result is ever stored. */
static bool takes_short_cut(const Branch *branch)
{
    return !branch->op->resolve && branch->op->affine_norms && branch->op->affine_extragradient;
}

void branch_begin(Branch *branch, const void *x)
{
    const DeblurOperator *op = branch->op;
    branch->from = x;
    if (takes_short_cut(branch))
        op->affine_norms(op->context, x, branch->affine_norms);
    else if (!op->fused)
        op->forward(op->context, branch->fx, x);
}

void branch_try(const Run *run, Branch *branch)
{
    const DeblurOperator *op = branch->op;
    if (takes_short_cut(branch)) {
        branch->gap = branch->step * branch->affine_norms[0];
        branch->force_gap = branch->step * branch->affine_norms[1];
        return;
    }
    if (op->fused) {
        forward_backward_step(run, op, branch->step, branch->y, branch->from);
        branch->products = op->fused->measure(op->context, branch->step, branch->from, branch->y);
        branch->gap = sqrt(branch->products.gap_squared);
        branch->force_gap = sqrt(branch->products.force_gap_squared);
        return;
    }
    COMBINE(run, branch->y, {1, branch->from}, {-branch->step, branch->fx});
    resolve(op, branch->step, branch->y);
    op->forward(op->context, branch->fy, branch->y);
    branch->gap = distance(run, branch->from, branch->y);
    branch->force_gap = distance(run, branch->fx, branch->fy);
}

void branch_sum(const Run *run, Branch *branch, ForceSum weights)
{
    const DeblurOperator *op = branch->op;
    if (op->fused)
        op->fused->sum(op->context, weights, branch->result, branch->from, branch->y);
    else
        COMBINE(run, branch->result, {weights.x, branch->from}, {weights.y, branch->y},
                {weights.fy, branch->fy}, {weights.fx, branch->fx});
}

void branch_line_search(const Run *run, Branch *branch, double first)
{
    const double rho = parameter(run, "rho"), mu = parameter(run, "mu");
    branch->step = first;
    branch_try(run, branch);
    for (int trial = 0; branch->step * branch->force_gap > mu * branch->gap && trial < MAX_LINE_SEARCH_TRIALS;
         trial++) {
        branch->step *= rho;
        branch_try(run, branch);
    }
}

void branch_tseng(const Run *run, Branch *branch)
{
    const double step = branch->step;
    if (takes_short_cut(branch))
        branch->op->affine_extragradient(branch->op->context, step, branch->result, branch->from);
    else
        branch_sum(run, branch, (ForceSum){.y = 1, .fy = -step, .fx = step});
}

/* How many times the normal takes z back to the half-space. */
static double pull_to_half_space(double excess, double normal_squared)
{
    return excess > 0 && isfinite(excess / normal_squared) ? excess / normal_squared : 0;
}

void branch_subgradient(const Run *run, Branch *branch)
{
    if (!branch->op->resolve) {
        branch_tseng(run, branch); /* T is the whole space */
        return;
    }
    /* T = {z : <normal, z - y> <= 0}, with normal = x - step F x - y. */
    const double step = branch->step;
    if (branch->op->fused) {
        const double pull =
            pull_to_half_space(branch->products.normal_by_offset, branch->products.normal_squared);
        branch_sum(run, branch, (ForceSum){.x = 1 - pull, .y = pull, .fy = -step, .fx = pull * step});
        return;
    }
    void *normal = branch->fx, *offset = branch->fy; /* which are no longer needed */
    COMBINE(run, normal, {1, branch->from}, {-step, branch->fx}, {-1, branch->y});
    COMBINE(run, offset, {1, branch->from}, {-step, branch->fy}, {-1, branch->y});
    const double pull = pull_to_half_space(inner(run, normal, offset), inner(run, normal, normal));
    COMBINE(run, branch->result, {1, branch->y}, {1, offset}, {-pull, normal});
}

double branch_contract(const Run *run, Branch *branch, double delta)
{
    branch_tseng(run, branch); /* Tseng's point is x - d */
    const double d_squared = square(distance(run, branch->from, branch->result));
    const double phi = (square(branch->gap) + d_squared - square(branch->step * branch->force_gap)) / 2;
    const double beta = d_squared > 0 ? phi / d_squared : 0;
    COMBINE(run, branch->result, {1 - delta * beta, branch->from}, {delta * beta, branch->result});
    branch->slack = delta * (2 - delta) * beta * phi;
    return beta;
}

void adaptive_tseng_step(const Run *run, Branch *branch, const void *x, double factor, double growth)
{
    branch_begin(branch, x);
    branch_try(run, branch);
    branch_tseng(run, branch);
    branch->step += growth;
    if (branch->force_gap > 0 && branch->gap > 0)
        branch->step = fmin(factor * branch->gap / branch->force_gap, branch->step);
}
