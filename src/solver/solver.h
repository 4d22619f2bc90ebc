/* What a method declares about itself. table.c lists the methods. */
#ifndef DEBLUR_SOLVER_SOLVER_H
#define DEBLUR_SOLVER_SOLVER_H

#include "solver/sequences.h"

struct Run;

typedef struct Solver {
    DeblurSolverInfo info;
    void (*iterate)(struct Run *run);
    /* How many iterations it takes to do what one full forward-backward step does. */
    double pace;
    bool ends_with_resolvent; /* the last thing that an iteration does, so its caller may keep what that
                                 worked on */
    bool projects; /* onto half-spaces, which can throw the iterate far along a direction that the norm hardly
                      weighs */
    bool is_accelerated; /* n of its iterations go as far as n + n^2 / 8 at that pace */
    unsigned sequences;  /* a bit for each SequenceId that it has */
} Solver;

DeblurStatus solver_find(const char *name, const Solver **solver, DeblurError *error);

/* NULL if the solver has no parameter of that name. */
const DeblurParameter *solver_parameter(const Solver *solver, const char *name);

/* Refuses an unknown name, and a value outside the range of the method's theorem. */
DeblurStatus solver_check_setting(const Solver *solver, DeblurSetting setting, DeblurError *error);

/* Reads the formulas, and forgets them. */
DeblurStatus solver_check_formulas(const Solver *solver, const DeblurFormula *formulas, DeblurError *error);

/* Where the method's theorem holds, and whether a value lies in such a range. */
const char *solver_sequence_range(const Solver *solver, SequenceId id);
bool is_in_range(const char *range, double value);

/* deblur_solve, for any solver. */
DeblurStatus solver_run(const Solver *solver, const DeblurProblem *problem, void *x, DeblurError *error);

#endif
