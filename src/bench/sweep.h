/* The lists of solvers, priors, settings, noises and seeds, of which every combination is run. */
#ifndef DEBLUR_BENCH_SWEEP_H
#define DEBLUR_BENCH_SWEEP_H

#include "core/names.h"
#include "options/options.h"
#include "restore/method.h"

enum { MOST_SETTINGS = 32 };

/* One --set, such as tseng.inertia=0,0.25. */
typedef struct SweptSetting {
    char solver[32]; /* empty: every solver that has the parameter */
    char name[32];
    Names values;
} SweptSetting;

/* Start from zeros. An empty list stands for what the options have. */
typedef struct Sweep {
    Names solvers, priors, noises, seeds;
    Names own_solvers; /* those of `solvers` that the caller runs itself */
    SweptSetting settings[MOST_SETTINGS];
    int setting_count;
} Sweep;

bool is_swept(const Option *option);

/* Takes the value of such an option. Without `takes_lists`, it is one value whatever commas it has. */
DeblurStatus sweep_add(Sweep *sweep, const Option *option, const char *text, bool takes_lists,
                       DeblurError *error);
void sweep_free(Sweep *sweep);

/* One solver with one prior and one value of each of its settings. It borrows from the sweep. */
typedef struct Variant {
    const char *solver;
    const char *prior; /* with any weight; NULL: as the options say */
    const SweptSetting *settings[MOST_SETTINGS];
    const char *values[MOST_SETTINGS];
    int count;
} Variant;

/* Appends each Variant to `variants`, but no more than `most`. `usual_solver` stands for an empty list. */
DeblurStatus sweep_variants(const Sweep *sweep, const char *usual_solver, int most, Buffer *variants,
                            DeblurError *error);

/* What options borrow, once they have a variant. */
typedef struct VariantStore {
    char prior[32];
    DeblurSetting numbers[MOST_SETTINGS];
    DeblurFormula formulas[MOST_SETTINGS + 1];
} VariantStore;

DeblurStatus variant_apply(const Variant *variant, VariantStore *store, DeblurOptions *options,
                           DeblurError *error);

/* For a command of one run: gives the options the one value of each list. */
DeblurStatus sweep_settle(const Sweep *sweep, Purpose purpose, VariantStore *store, DeblurOptions *options,
                          DeblurError *error);

/* Gives the options the noise and the seed at these places of their lists, unless those are empty. */
DeblurStatus sweep_apply_noise(const Sweep *sweep, int noise, int seed, DeblurOptions *options,
                               DeblurError *error);

#endif
