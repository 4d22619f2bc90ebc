/* Turns the options and the noise into a solver, a prior and their schedule. */
#ifndef DEBLUR_RESTORE_SCHEDULE_H
#define DEBLUR_RESTORE_SCHEDULE_H

#include "likelihood/scene.h"
#include "prior/prior.h"
#include "solver/solver.h"

/* What a preset stands for. */
typedef struct Preset {
    const char *prior;
    int steps;          /* of forward-backward; a slower solver takes more */
    int learned_steps;  /* the same with the learned prior, which is trained for few */
    double quick_share; /* of the run, from its start, for which the prior may cut corners */
    double coupling;    /* epsilon = coupling (sigma / level)^2; the learned prior has its own */
    int first_completion, later_completion; /* conjugate-gradient steps, at most */
    double guided_share;                    /* of those steps, for a channel that follows another */
    double completion_tolerance;            /* in units of sigma */
    int first_varying, later_varying;       /* conjugate-gradient steps on a blur that varies */
} Preset;

typedef struct Schedule {
    const Preset *preset;
    const Solver *solver;
    const Prior *prior;
    DeblurDefaults defaults;
    DeblurSetting *settings; /* the solver's own */
    int setting_count;
    int iterations; /* at most */

    int shots;
    double unit_sigma; /* the noise of a shot of weight 1 */
    double sigma;      /* the same, times the strength */
    double epsilon;    /* 0: it follows the level */
    bool is_exact;     /* nothing but the noise limits how small epsilon may be */
    double first_level, last_level;
    double weight; /* of a penalty; for a denoiser, a factor on its level */
} Schedule;

/* The one setting that belongs to the picture's inner product and not to a solver. */
#define EPSILON_SETTING "epsilon"

bool has_stopping_rule(const DeblurOptions *options);
const char *schedule_solver_name(const DeblurOptions *options, bool simulated);

/* Free `schedule` after a failure too. */
DeblurStatus schedule_init(Schedule *schedule, const Scene *scene, const DeblurOptions *options,
                           DeblurError *error);
void schedule_free(Schedule *schedule);

/* Iterations count from 1. */
double schedule_epsilon(const Schedule *schedule, int n);
bool schedule_is_quick(const Schedule *schedule, int n);
PriorStep schedule_prior_step(const Schedule *schedule, int n, double step);
int schedule_completion_steps(const Schedule *schedule, int n, bool highlights);
int schedule_varying_steps(const Schedule *schedule, int n);
/* Whether the prior should study the iterate before iteration n. */
bool schedule_studies(const Schedule *schedule, int n);

#endif
