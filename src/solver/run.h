/* One run of a method: its iterates, its parameters, and the arithmetic of its space.
 * A failure is remembered and ends the loop, so a method needs no error handling of its own. */
#ifndef DEBLUR_SOLVER_RUN_H
#define DEBLUR_SOLVER_RUN_H

#include "core/buffer.h"
#include "core/numeric.h"
#include "solver/fused.h"
#include "solver/solver.h"

typedef struct Run Run;

/* One operator's share of an iteration. */
typedef struct Branch {
    const DeblurOperator *op;
    double step;
    const void *from; /* the point x that the steps start from */
    void *result;
    double reach; /* how far the result is from the point that the method measures from */
    double slack; /* of the half-space that a projection-contraction step proves */

    /* What branch_try found. The vectors are scratch: they last until the next branch runs. */
    void *fx, *y, *fy;     /* F x, y = J(x - step F x), F y */
    double gap, force_gap; /* |x - y| and |F x - F y| */
    double affine_norms[2];
    TryProducts products; /* an operator with fused steps fills these, and leaves fx and fy alone */
} Branch;

struct Run {
    const DeblurProblem *problem;
    const Solver *solver;
    int n;                     /* the iteration under way, from 1 */
    void *previous, *x, *next; /* x_{n-1}, x_n, and x_{n+1} for the method to fill */
    double last_step;          /* |x_n - x_{n-1}| */
    Branch *branches;
    int count;

    /* Private to run.c. */
    DeblurStatus status;
    DeblurError *error;
    Formulas formulas;
    Buffer vectors;
    DeblurTerm *terms;
    int term_count;
    void *contracted, *mean_scratch;
    int workers;
    Branch *scratch; /* the fx, y and fy of each worker */
    DeblurOperator mean_operator;
    Branch mean;
};

/* Accepts run->next as the new iterate, reports it, and says whether to take another step. */
bool run_continues(Run *run);
void run_fail(Run *run, DeblurStatus status, const char *message);

/* A vector that lasts as long as the run. */
void *run_vector(Run *run);
/* The same, holding a copy of x; call it before the loop. */
void *run_copy(Run *run, const void *x);

double parameter(const Run *run, const char *name);
/* A term of a sequence: `usual`, unless the problem has a formula for it. One out of range fails the run. `k`
 * is the variable of that name. */
double formula_or(Run *run, SequenceId id, int k, double usual);
static inline bool has_formula(const Run *run, SequenceId id)
{
    return run->formulas.of[id] != NULL;
}
/* The same for the problem's function of sequences, which has the last word. */
double sequence(const Run *run, const char *name, int index, double usual);

/* Runs `step` on every branch, in parallel where the problem allows. */
void for_each_branch(Run *run, void (*step)(const Run *run, Branch *branch, const void *from),
                     const void *from);
/* The first branch of the greatest reach. */
const Branch *farthest_branch(const Run *run);
/* The branch of the mean operator, for a method that takes only one. Call it before the loop. */
Branch *mean_branch(Run *run);

/* Gathers a linear combination of up to count + 4 terms, then stores it in one pass. */
void sum_add(Run *run, double weight, const void *vector);
void sum_add_contraction(Run *run, double weight, const void *x);
void sum_store(Run *run, void *out);

/* COMBINE(run, out, {a, x}, {b, y}) sets out = a x + b y. */
#define COMBINE(run, out, ...)                                                                               \
    (run)->problem->space.combine((run)->problem->space.context, out, (const DeblurTerm[]){__VA_ARGS__},     \
                                  LENGTH(((const DeblurTerm[]){__VA_ARGS__})))

static inline double inner(const Run *run, const void *x, const void *y)
{
    return run->problem->space.inner(run->problem->space.context, x, y);
}

static inline double distance(const Run *run, const void *x, const void *y)
{
    return run->problem->space.distance(run->problem->space.context, x, y);
}

#endif
