/* Suparatulatorn, Cholamjiak, Gibali and Mouktonglang (2021), Section 4. The values that each study tries are
 * ours. */
#include <stdio.h>
#include <string.h>

#include "sparse_signal.h"

enum { SAMPLES = 1024, CHOICES = 4 };

static double quartic_inertia(const DeblurSequenceTerm *term)
{
    const bool is_inertia = strcmp(term->name, "inertia") == 0;
    return is_inertia ? fmin(0.25, 1 / (pow(term->last_step, 4) + pow(term->n + 1, 4))) : term->value;
}

/* Varies one setting, and leaves it at the value that the paper goes on with. */
static void study(const Trial *trial, DeblurSetting *settings, const char *name, const double values[CHOICES],
                  double kept)
{
    DeblurSetting *setting = settings;
    while (strcmp(setting->name, name) != 0)
        setting++;
    printf("| `%s` = %g, %g, %g, %g ", name, values[0], values[1], values[2], values[3]);
    for (int k = 0; k < CHOICES; k++) {
        setting->value = values[k];
        print_count(trial_run(trial, "tseng", settings), 0);
    }
    setting->value = kept;
    end_row();
}

static void parameter_studies(void)
{
    SparseSignal signal;
    sparse_signal_init(&signal, SAMPLES, 50, SNR_40_DB, 1);
    Trial trial = trial_with_subset(&signal.trial, 1);
    trial.sequence = quartic_inertia;
    DeblurSetting settings[] = {{"lambda", 0.95},  {"step", 7.55}, {"contraction", 0.5},
                                {"inertia", 0.25}, {"beta", 0.5},  {"alpha", 0.1},
                                {NULL, 0}};
    print_table("Cases 1 to 6 in turn: iterations of `tseng` for 50 nonzeros, of at most 20,000",
                "Values | First | Second | Third | Fourth");
    study(&trial, settings, "lambda", (const double[]){0.35, 0.55, 0.75, 0.95}, 0.95);
    study(&trial, settings, "step", (const double[]){10, 1, 0.1, 0.01}, 0.01);
    study(&trial, settings, "contraction", (const double[]){0.9, 0.5, 0.1, 0}, 0);
    trial.contraction = tenth_of_cosine;
    trial.sequence = NULL;
    study(&trial, settings, "inertia", (const double[]){0, 0.1, 0.25, 0.5}, 0.25);
    study(&trial, settings, "beta", (const double[]){0.25, 0.5, 0.75, 0.99}, 0.99);
    study(&trial, settings, "alpha", (const double[]){0.001, 0.01, 0.1, 1}, 1);
    sparse_signal_free(&signal);
}

static void five_methods(SparseSignal *signal, int nonzeros)
{
    Trial trial = trial_with_subset(&signal->trial, 1);
    const double relative_step = 0.01 * trial.operators[0].lipschitz;
    trial.contraction = tenth_of_cosine;
    printf("| %d ", nonzeros);
    print_count(trial_run(&trial, "mtta", SETTINGS({"step", relative_step})), 0);
    print_count(trial_run(&trial, "vtta", SETTINGS({"step", relative_step})), 0);
    trial.anchor = signal->random_point;
    print_count(trial_run(&trial, "htfbsa", NULL), 0);
    trial.anchor = NULL;
    print_count(trial_run(&trial, "mvifbsa", NULL), 0);
    print_count(trial_run(&trial, "tseng", SETTINGS({"step", 0.01})), 0);
    end_row();
}

static void several_filters(SparseSignal *signal, int nonzeros)
{
    signal->trial.contraction = tenth_of_cosine;
    printf("| %d ", nonzeros);
    for (int k = 0; k < 7; k++) {
        Trial trial = trial_with_subset(&signal->trial, subsets[k]);
        trial.label = subset_name(subsets[k]);
        print_count(trial_run(&trial, "tseng", SETTINGS({"step", 0.01})), 0);
    }
    print_hybrid_counts(signal, 0);
    end_row();
}

/* The paper draws the runs with 100 nonzeros. */
static void for_each_sparsity(void (*print_row)(SparseSignal *signal, int nonzeros), const char *figures)
{
    static const int sparsities[] = {20, 50, 100};
    for (int k = 0; k < COUNT(sparsities); k++) {
        SparseSignal signal;
        sparse_signal_init(&signal, SAMPLES, sparsities[k], SNR_40_DB, 1);
        const bool is_drawn = sparsities[k] == 100;
        if (is_drawn)
            begin_signal_figures(&signal);
        print_row(&signal, sparsities[k]);
        if (is_drawn)
            save_signal_figures(&signal, figures, "100 nonzeros. Prior: l1; noise: 40 dB below the data.");
        sparse_signal_free(&signal);
    }
}

void suparatulatorn(const char *images)
{
    (void)images;
    parameter_studies();
    print_table("Five methods with one filter: iterations, of at most 20,000",
                "Nonzeros | `mtta` | `vtta` | `htfbsa` | `mvifbsa` | `tseng`");
    for_each_sparsity(five_methods, "suparatulatorn-2021-methods");
    print_table("Several filters: iterations of `tseng`, and of `hybrid` with all three",
                "Nonzeros | A1 | A2 | A3 | A1 A2 | A1 A3 | A2 A3 | A1 A2 A3 | " HYBRID_TITLES);
    for_each_sparsity(several_filters, "suparatulatorn-2021-filters");
}
