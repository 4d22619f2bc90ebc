/* What a method declares about itself. table.c lists the methods. */
#ifndef DEBLUR_SOLVER_SOLVER_H
#define DEBLUR_SOLVER_SOLVER_H

#include "deblur.h"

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
} Solver;

DeblurStatus solver_find(const char *name, const Solver **solver, DeblurError *error);

/* NULL if the solver has no parameter of that name. */
const DeblurParameter *solver_parameter(const Solver *solver, const char *name);

/* Refuses an unknown name, and a value outside the range of the method's theorem. */
DeblurStatus solver_check_setting(const Solver *solver, DeblurSetting setting, DeblurError *error);

#endif
