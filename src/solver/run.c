#include "solver/run.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "core/memory.h"
#include "core/threads.h"

void run_fail(Run *run, DeblurStatus status, const char *message)
{
    if (!run->status)
        run->status = FAIL(run->error, status, "%s %s", run->solver->info.name, message);
}

void *run_vector(Run *run)
{
    const DeblurSpace *space = &run->problem->space;
    void *vector = run->status ? NULL : space->create(space->context);
    if (vector)
        buffer_append(&run->vectors, &vector, sizeof vector);
    if (vector && !run->vectors.failed)
        return vector;
    if (vector)
        space->destroy(space->context, vector);
    run_fail(run, DEBLUR_ERROR_LIMIT, "ran out of memory");
    return NULL;
}

void *run_copy(Run *run, const void *x)
{
    void *copy = run_vector(run);
    if (copy)
        COMBINE(run, copy, {1, x});
    return copy;
}

double parameter(const Run *run, const char *name)
{
    const DeblurProblem *problem = run->problem;
    for (int k = problem->setting_count - 1; k >= 0; k--)
        if (strcmp(problem->settings[k].name, name) == 0)
            return problem->settings[k].value;
    return solver_parameter(run->solver, name)->defaults[problem->defaults];
}

double formula_or(Run *run, SequenceId id, int k, double usual)
{
    Formulas *formulas = &run->formulas;
    formulas->n = run->n;
    formulas->last_step = run->last_step;
    formulas->k = k;
    double value = has_formula(run, id) ? formula_value(formulas->of[id]) : usual;
    const char *range = solver_sequence_range(run->solver, id), *name = sequences[id].name;
    const double rounding = 1e-12;
    char fault[160] = "";
    if (has_formula(run, id) && !is_in_range(range, value))
        snprintf(fault, sizeof fault, "needs %s in %s, but it is %g at n = %d", name, range, value, run->n);
    else if (has_formula(run, id) && id == B_N && formulas->a_n + value > 1 + rounding)
        snprintf(fault, sizeof fault, "needs a_n + b_n <= 1, but it is %g at n = %d", formulas->a_n + value,
                 run->n);
    if (*fault) {
        run_fail(run, DEBLUR_ERROR_ARGUMENT, fault);
        value = usual;
    }
    if (id == A_N)
        formulas->a_n = value;
    return value;
}

double sequence(const Run *run, const char *name, int index, double usual)
{
    const DeblurSequenceTerm term = {name, run->n, index, run->last_step, usual};
    return run->problem->sequence ? run->problem->sequence(run->problem->context, &term) : usual;
}

bool run_continues(Run *run)
{
    const DeblurProblem *problem = run->problem;
    if (run->status)
        return false;
    if (run->n > 0) {
        run->last_step = distance(run, run->next, run->x);
        if (!isfinite(run->last_step)) {
            run_fail(run, DEBLUR_ERROR_DIVERGED, "diverged; try a smaller step");
            return false;
        }
        void *spare = run->previous;
        run->previous = run->x;
        run->x = run->next;
        run->next = spare;
    }
    if (problem->monitor && !problem->monitor(problem->context, run->n, run->x, run->last_step))
        return false;
    if (run->n >= problem->iterations)
        return false;
    run->n++;
    if (problem->prepare)
        problem->prepare(problem->context, run->n, run->x);
    return true;
}

static void lend_scratch(Branch *branch, const Branch *scratch)
{
    branch->fx = scratch->fx;
    branch->y = scratch->y;
    branch->fy = scratch->fy;
}

void for_each_branch(Run *run, void (*step)(const Run *run, Branch *branch, const void *from),
                     const void *from)
{
    /* Even a team of one would make the operators' own parallel loops nested, and so slower. */
    if (run->workers == 1) {
        for (int i = 0; i < run->count; i++)
            step(run, &run->branches[i], from);
        return;
    }
#pragma omp parallel for num_threads(run->workers) schedule(dynamic)
    for (int i = 0; i < run->count; i++) {
        lend_scratch(&run->branches[i], &run->scratch[omp_get_thread_num()]);
        step(run, &run->branches[i], from);
    }
}

const Branch *farthest_branch(const Run *run)
{
    const Branch *farthest = run->branches;
    for (int i = 1; i < run->count; i++)
        if (run->branches[i].reach > farthest->reach || isnan(run->branches[i].reach))
            farthest = &run->branches[i];
    return farthest;
}

static void mean_forward(void *context, void *out, const void *x)
{
    const Run *run = context;
    for (int i = 0; i < run->count; i++) {
        const DeblurOperator *op = run->branches[i].op;
        op->forward(op->context, i ? run->mean_scratch : out, x);
        if (i)
            COMBINE(run, out, {i / (i + 1.0), out}, {1 / (i + 1.0), run->mean_scratch});
    }
}

static void mean_resolve(void *context, double step, void *x)
{
    const DeblurOperator *first = ((const Run *)context)->branches[0].op;
    first->resolve(first->context, step, x);
}

static const DeblurOperator *mean_operator(Run *run)
{
    const DeblurProblem *problem = run->problem;
    if (problem->mean || run->count == 1)
        return problem->mean ? problem->mean : problem->operators;
    double lipschitz = 0;
    bool all_known = true;
    for (int i = 0; i < run->count; i++) {
        lipschitz += problem->operators[i].lipschitz / run->count;
        all_known = all_known && problem->operators[i].lipschitz > 0;
    }
    run->mean_scratch = run_vector(run);
    run->mean_operator = (DeblurOperator){.context = run,
                                          .forward = mean_forward,
                                          .resolve = problem->operators[0].resolve ? mean_resolve : NULL,
                                          .lipschitz = all_known ? lipschitz : 0};
    return &run->mean_operator;
}

Branch *mean_branch(Run *run)
{
    run->mean = (Branch){.op = mean_operator(run), .result = run_vector(run)};
    lend_scratch(&run->mean, run->scratch);
    return &run->mean;
}

void sum_add(Run *run, double weight, const void *vector)
{
    run->terms[run->term_count++] = (DeblurTerm){weight, vector};
}

void sum_add_contraction(Run *run, double weight, const void *x)
{
    const DeblurProblem *problem = run->problem;
    if (problem->contraction) {
        problem->contraction(problem->context, run->contracted, x);
        sum_add(run, weight, run->contracted);
        return;
    }
    const double kappa = parameter(run, "contraction"); /* f(x) = kappa x + (1 - kappa) anchor */
    sum_add(run, weight * kappa, x);
    if (problem->anchor)
        sum_add(run, weight * (1 - kappa), problem->anchor);
}

void sum_store(Run *run, void *out)
{
    run->problem->space.combine(run->problem->space.context, out, run->terms, run->term_count);
    run->term_count = 0;
}

static DeblurStatus check_problem(const Solver *solver, const DeblurProblem *problem, DeblurError *error)
{
    const DeblurSpace *space = &problem->space;
    if (!space->create || !space->destroy || !space->combine || !space->inner || !space->distance)
        return FAIL(error, DEBLUR_ERROR_ARGUMENT, "the space lacks one of its five functions");
    if (problem->count < 1 || !problem->operators)
        return FAIL(error, DEBLUR_ERROR_ARGUMENT, "a problem needs at least one operator");
    if (problem->defaults > DEBLUR_DENOISING)
        return FAIL(error, DEBLUR_ERROR_ARGUMENT, "the problem names no known set of defaults");
    for (int i = 0; i < problem->count; i++)
        if (!problem->operators[i].forward)
            return FAIL(error, DEBLUR_ERROR_ARGUMENT, "operator %d has no forward function", i);
    for (int k = 0; k < problem->setting_count; k++)
        TRY(solver_check_setting(solver, problem->settings[k], error));
    return DEBLUR_OK;
}

static void start(Run *run)
{
    const DeblurProblem *problem = run->problem;
    run->branches = allocate((size_t)run->count, sizeof *run->branches);
    run->scratch = allocate((size_t)run->workers, sizeof *run->scratch);
    run->terms = allocate((size_t)run->count + 4, sizeof *run->terms);
    if (!run->branches || !run->scratch || !run->terms) {
        run_fail(run, DEBLUR_ERROR_LIMIT, "ran out of memory");
        return;
    }
    for (int k = 0; k < run->workers; k++)
        run->scratch[k] = (Branch){.fx = run_vector(run), .y = run_vector(run), .fy = run_vector(run)};
    for (int i = 0; i < run->count; i++) {
        run->branches[i] = (Branch){.op = &problem->operators[i], .result = run_vector(run)};
        lend_scratch(&run->branches[i], run->scratch);
    }
    run->next = run_vector(run);
    run->previous = run_copy(run, problem->previous ? problem->previous : run->x);
    run->contracted = problem->contraction ? run_vector(run) : NULL;
    run->last_step = problem->previous ? distance(run, run->x, problem->previous) : 0;
}

DeblurStatus solver_run(const Solver *solver, const DeblurProblem *problem, void *x, DeblurError *error)
{
    Run run = {.problem = problem, .solver = solver, .x = x, .count = problem->count, .error = error};
    TRY(check_problem(solver, problem, error));
    run.workers = problem->parallel ? min_int(team_size(), run.count) : 1;
    run.status = formulas_read(&run.formulas, problem->formulas, solver->info.name, solver->sequences, error);
    if (!run.status)
        start(&run);
    if (!run.status)
        run.solver->iterate(&run);
    if (run.x != x)
        COMBINE(&run, x, {1, run.x});

    void **vectors = (void **)run.vectors.bytes;
    for (size_t k = 0; k < run.vectors.size / sizeof *vectors; k++)
        problem->space.destroy(problem->space.context, vectors[k]);
    buffer_free(&run.vectors);
    free(run.branches);
    free(run.scratch);
    free(run.terms);
    formulas_free(&run.formulas);
    return run.status;
}

DeblurStatus deblur_solve(const char *solver, const DeblurProblem *problem, void *x, DeblurError *error)
{
    const Solver *found;
    TRY(solver_find(solver, &found, error));
    return solver_run(found, problem, x, error);
}
