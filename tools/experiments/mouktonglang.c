/* Mouktonglang, Poochinapan and Suparatulatorn (2022): Tables 1 and 2, and Section 5. */
#include <stdio.h>
#include <string.h>

#include "sparse_signal.h"

enum { SEEDS = 5 };

/* This paper gives `tseng` the inertia of `mann-tseng`. */
static double squared_inertia(const DeblurSequenceTerm *term)
{
    const double bound = 1 / (pow(term->n + 1, 1.1) * fmax(term->last_step, pow(term->last_step, 2)));
    return strcmp(term->name, "inertia") == 0 ? fmin(0.25, bound) : term->value;
}

void mouktonglang_table1(const char *images)
{
    (void)images;
    static const int papers[4][3] = {
        {2386, 749, 215}, {2461, 950, 230}, {2702, 1254, 232}, {2867, 2449, 251}};
    print_table("Table 1: iterations for 4,096 samples and three matrices",
                "Nonzeros | " HYBRID_TITLES " | `tseng` | `mann-tseng`");
    for (int row = 0; row < 4; row++) {
        SparseSignal signal;
        sparse_signal_init(&signal, 4096, 64 << row, SNR_40_DB, 1);
        signal.trial.contraction = tenth_of_cosine;
        signal.trial.sequence = squared_inertia;
        const bool is_drawn = row == 3;
        if (is_drawn)
            begin_signal_figures(&signal);
        printf("| %d ", 64 << row);
        print_hybrid_counts(&signal, papers[row][0]);
        print_count(trial_run(&signal.trial, "tseng", SETTINGS({"step", 0.01})), papers[row][1]);
        print_count(trial_run(&signal.trial, "mann-tseng", SETTINGS({"step", 0.01})), papers[row][2]);
        end_row();
        if (is_drawn)
            save_signal_figures(&signal, "mouktonglang-2022-methods",
                                "512 nonzeros. Prior: l1; noise: 40 dB below the data.");
        sparse_signal_free(&signal);
    }
}

static void draw_each_input(void)
{
    SparseSignal signal;
    sparse_signal_init(&signal, 1024, 128, SIGMA_BY_INDEX, 1);
    begin_signal_figures(&signal);
    for (int row = 0; row < 7; row++) {
        Trial trial = trial_with_subset(&signal.trial, subsets[row]);
        trial.label = subset_name(subsets[row]);
        trial_run(&trial, "mann-tseng", SETTINGS({"step", 0.01}));
    }
    save_signal_figures(&signal, "mouktonglang-2022-matrices",
                        "mann-tseng, 128 nonzeros. Prior: l1; noise: i / 100 for Ai.");
    sparse_signal_free(&signal);
}

void mouktonglang_table2(const char *images)
{
    (void)images;
    static const int papers[7][4] = {
        {1085, 1062, 1463, 2986}, {1049, 1027, 1402, 2460}, {1088, 1063, 1506, 2311}, {379, 384, 449, 456},
        {364, 400, 875, 477},     {382, 401, 435, 490},     {125, 125, 123, 126}};
    double counts[7][4][SEEDS];
    for (int column = 0; column < 4; column++)
        for (int seed = 0; seed < SEEDS; seed++) {
            SparseSignal signal;
            sparse_signal_init(&signal, 1024, 16 << column, SIGMA_BY_INDEX, seed + 1);
#pragma omp parallel for schedule(dynamic)
            for (int row = 0; row < 7; row++) {
                const Trial trial = trial_with_subset(&signal.trial, subsets[row]);
                counts[row][column][seed] = trial_run(&trial, "mann-tseng", SETTINGS({"step", 0.01}));
            }
            sparse_signal_free(&signal);
        }
    print_table("Table 2: iterations of `mann-tseng`, the median of five seeds",
                "Matrices | 16 nonzeros | 32 | 64 | 128");
    for (int row = 0; row < 7; row++) {
        print_subset(subsets[row]);
        for (int column = 0; column < 4; column++)
            print_count(median(counts[row][column], SEEDS), papers[row][column]);
        end_row();
    }
    draw_each_input();
}

typedef struct Square {
    double half_side, map[2]; /* S is diagonal */
} Square;

static void swirl(void *context, void *out, const void *x)
{
    (void)context;
    const double *z = x;
    ((double *)out)[0] = z[0] + z[1] + sin(z[0]);
    ((double *)out)[1] = -z[0] + z[1] + sin(z[1]);
}

static void into_square(void *context, double step, void *x)
{
    (void)step;
    const double bound = ((const Square *)context)->half_side;
    for (int k = 0; k < 2; k++)
        ((double *)x)[k] = fmin(fmax(((double *)x)[k], -bound), bound);
}

static void stretch(void *context, void *out, const void *x)
{
    for (int k = 0; k < 2; k++)
        ((double *)out)[k] = ((const Square *)context)->map[k] * ((const double *)x)[k];
}

void mouktonglang_section5(const char *images)
{
    (void)images;
    static Square squares[] = {{1, {-1.5, -1.5}}, {2, {0.5, 1}}};
    Figure figure = figure_of(DISTANCE_TO_SOLUTION);
    Trial trial = {{2, 1},
                   .count = 2,
                   .start = (const double[]){1e4, 1e4},
                   .previous = (const double[]){1e5, 1e5},
                   .solution = (const double[]){0, 0},
                   .tolerance = 1e-5,
                   .limit = 6000,
                   .sequence = squared_inertia,
                   .figure = &figure};
    for (int i = 0; i < 2; i++)
        trial.operators[i] = (DeblurOperator){
            .context = &squares[i], .forward = swirl, .resolve = into_square, .map = stretch};
    print_table("Section 5: iterations to within 1e-5 of the solution", "`hybrid` | `tseng` | `mann-tseng`");
    print_count(trial_run(&trial, "hybrid", NULL), 63);
    print_count(trial_run(&trial, "tseng", SETTINGS({"step", 0.07}, {"contraction", 0.1})), 58);
    print_count(trial_run(&trial, "mann-tseng", SETTINGS({"step", 0.07}, {"mann", 0.5})), 19);
    end_row();
    figure_save(&figure, "mouktonglang-2022-figure-5", "Section 5.");
}
