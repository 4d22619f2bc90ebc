/* What changes from one iteration of a method to the next, given the scene's noise. */
#ifndef DEBLUR_RESTORE_SCHEDULE_H
#define DEBLUR_RESTORE_SCHEDULE_H

#include "restore/method.h"

typedef struct Schedule {
    Method method;
    DeblurSetting *settings; /* the solver's own */
    int setting_count;
    int shots;
    double unit_sigma; /* the noise of a shot of weight 1 */
    double sigma;      /* the same, times the strength */
    double epsilon;    /* 0: it follows the level */
    bool is_exact;     /* nothing but the noise limits how small epsilon may be */
    double first_level, last_level;
    double weight; /* of a penalty; for a denoiser, a factor on its level */
} Schedule;

/* Free `schedule` after a failure too. */
DeblurStatus schedule_init(Schedule *schedule, const Scene *scene, const Method *method, DeblurError *error);
void schedule_free(Schedule *schedule);

/* Iterations count from 1. */
double schedule_epsilon(const Schedule *schedule, int n);
bool schedule_is_quick(const Schedule *schedule, int n);
PriorStep schedule_prior_step(const Schedule *schedule, int n, double step);
int schedule_completion_steps(const Schedule *schedule, int n, bool has_holes);
int schedule_varying_steps(const Schedule *schedule, int n);
/* Whether the prior should study the iterate before iteration n. */
bool schedule_studies(const Schedule *schedule, int n);

#endif
