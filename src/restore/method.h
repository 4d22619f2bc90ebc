/* How a scene is to be solved: the part of a plan that does not depend on what the shots show. */
#ifndef DEBLUR_RESTORE_METHOD_H
#define DEBLUR_RESTORE_METHOD_H

#include "prior/prior.h"
#include "restore/layout.h"
#include "solver/solver.h"

/* The way of a run with a denoiser, whose level falls from the first to the last. */
typedef struct LevelPath {
    int steps;
    double inertia;     /* of forward-backward */
    double first_level; /* in 0-255 units */
    double last_level;  /* in units of the noise */
} LevelPath;

/* What a preset stands for. */
typedef struct Preset {
    const char *prior;
    LevelPath own;      /* with that prior and forward-backward, where inertia saves steps */
    int steps;          /* with another denoiser; a slower solver takes more */
    int learned_steps;  /* the same with the learned prior, which is trained for few */
    double quick_share; /* of the run, from its start, for which the prior may cut corners */
    double coupling;    /* epsilon = coupling (sigma / level)^2; the learned prior has its own */
    int first_completion, later_completion; /* conjugate-gradient steps, at most */
    double guided_share;                    /* of those steps, for a channel that follows another */
    double completion_tolerance;            /* in units of sigma */
    int first_varying, later_varying;       /* conjugate-gradient steps on a blur that varies */
} Preset;

/* The papers' experiment has defaults of its own. */
typedef enum Purpose { FOR_EXPERIMENT, FOR_RESTORATION } Purpose;

/* Each is 0 where it is not asked for. */
typedef struct StoppingRule {
    double tolerance, target_psnr;
} StoppingRule;

static inline bool can_stop(StoppingRule rule)
{
    return rule.tolerance > 0 || rule.target_psnr > 0;
}

enum { USUAL_ITERATIONS = 100 };

typedef struct Method {
    const Preset *preset;
    const Solver *solver;
    const Prior *prior;
    DeblurDefaults form;           /* as published, preconditioned, or that with a prior that smooths */
    const DeblurSetting *settings; /* the solver's, and EPSILON_SETTING */
    int setting_count;
    const DeblurFormula *formulas;
    double prior_weight; /* 0: it follows the noise */
    double strength;
    LevelPath path;
    int iterations; /* at most */
    StoppingRule stopping;
    Tiling tiling;
    bool shows_iterates;
    bool shots_are_exact; /* they are the blurred picture and their noise, and nothing else */
    int exact_depth; /* at which an iterate is held against the sharp picture; 32 asks for no such test */
} Method;

/* The one setting that belongs to the picture's inner product and not to a solver. */
#define EPSILON_SETTING "epsilon"

const char *solver_name(const DeblurOptions *options, Purpose purpose);

/* Checks the solver, its settings and the prior. The method borrows the settings. */
DeblurStatus method_choose(Method *method, const DeblurOptions *options, Purpose purpose, DeblurError *error);

#endif
