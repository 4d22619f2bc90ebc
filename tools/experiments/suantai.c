/* Suantai, Peeyada, Yambangwai and Cholamjiak (2020): Examples 1 and 2. */
#include <stdio.h>

#include "quadrature.h"

typedef struct Affine {
    double matrix[3][3], shift[3];
} Affine;

static void affine(void *context, void *out, const void *x)
{
    const Affine *map = context;
    const double *v = x;
    for (int i = 0; i < 3; i++)
        ((double *)out)[i] =
            map->matrix[i][0] * v[0] + map->matrix[i][1] * v[1] + map->matrix[i][2] * v[2] + map->shift[i];
}

static void into_ball(void *context, double step, void *x)
{
    (void)context, (void)step;
    shrink_into_ball(x, (DeblurEuclidean){3, 1}, 2);
}

/* `papers` may be NULL. */
static void print_counts(const Trial *all, const double *const starts[3], const int papers[7][3])
{
    for (int row = 0; row < 7; row++) {
        Trial trial = trial_with_subset(all, subsets[row]);
        print_subset(subsets[row]);
        for (int k = 0; k < 3; k++) {
            trial.start = starts[k];
            print_count(trial_run(&trial, "viscosity", SETTINGS({"alpha-power", 0.3})),
                        papers ? papers[row][k] : 0);
        }
        end_row();
    }
}

static void draw_steps(Trial all, const double *const starts[3], const char *const panels[3],
                       const char *name, const char *caption)
{
    Figure figure = figure_of(STEP_LENGTH);
    all.figure = &figure;
    all.limit = 600; /* the paper's longest run */
    for (int k = 0; k < 3 * 7; k++) {
        Trial trial = trial_with_subset(&all, subsets[k % 7]);
        trial.label = subset_name(subsets[k % 7]);
        trial.start = starts[k / 7];
        trial.panel = panels[k / 7];
        trial_run(&trial, "viscosity", SETTINGS({"alpha-power", 0.3}));
    }
    figure_save(&figure, name, caption);
}

static void example_1(void)
{
    static Affine maps[] = {{{{4, 0, 0}, {0, 4, 0}, {0, 0, 4}}, {0, 0, 0}},
                            {{{7, 0, 0}, {0, 7, 0}, {0, 0, 7}}, {5, -2, 1}},
                            {{{10, -5, 5}, {-5, 10, -5}, {5, -5, 10}}, {4, 2, 1}}};
    static const double points[3][3] = {{-3, -5, 8}, {-1, 7, 6}, {6.13, -5.24, -1.19}};
    static const int papers[7][3] = {{592, 591, 589}, {230, 230, 229}, {230, 230, 229}, {231, 231, 231},
                                     {231, 231, 231}, {230, 230, 229}, {231, 231, 231}};
    const double *const starts[] = {points[0], points[1], points[2]};
    Trial trial = {{3, 1}, .count = 3, .tolerance = 1e-15, .limit = 100000};
    for (int i = 0; i < 3; i++)
        trial.operators[i] = (DeblurOperator){.context = &maps[i], .forward = affine, .resolve = into_ball};
    print_table("Example 1: iterations to a step below 1e-15, of at most 100,000",
                "Operators | Start 1 | Start 2 | Start 3");
    print_counts(&trial, starts, papers);
    draw_steps(trial, starts, (const char *const[]){"Start 1", "Start 2", "Start 3"},
               "suantai-2020-figures-1-3", "Example 1.");
    trial.tolerance = 1e-5;
    print_table("Example 1: iterations to a step below 1e-5", "Operators | Start 1 | Start 2 | Start 3");
    print_counts(&trial, starts, NULL);
}

/* (A x)(t) = factor(t) times the integral of x from 0 to t, with factor(t) = c0 + c1 t + c2 t^2. */
static void integral(void *context, void *out, const void *x)
{
    const double *c = context, *values = x;
    double sum = 0;
    for (int k = 0; k < NODES; k++) {
        const double t = node(k, 1);
        ((double *)out)[k] = (c[0] + c[1] * t + c[2] * t * t) * (sum + values[k] / 2) / NODES;
        sum += values[k];
    }
}

static double one_plus_square(double t)
{
    return 1 + t * t;
}

static void into_half_space(void *context, double step, void *x)
{
    (void)context, (void)step;
    double direction[NODES];
    sample(direction, one_plus_square, 1);
    project_below_one(x, (DeblurEuclidean){NODES, 1.0 / NODES}, direction);
}

static double bernstein(double t)
{
    return -120 * pow(t, 7) * pow(t - 1, 3);
}

static double chebyshev(double t)
{
    return 64 * pow(t, 7) - 112 * pow(t, 5) + 56 * pow(t, 3) - 7 * t;
}

static double legendre(double t)
{
    return (315 * t - 4620 * pow(t, 3) + 18018 * pow(t, 5) - 25740 * pow(t, 7) + 12155 * pow(t, 9)) / 128;
}

static void example_2(void)
{
    static double factors[3][3] = {{4, 0, 0}, {0, 1, 0}, {-1, 0, 1}}, points[3][NODES];
    static const int papers[7][3] = {{40, 40, 33}, {35, 39, 33}, {28, 38, 32}, {36, 39, 33},
                                     {29, 38, 32}, {28, 38, 32}, {28, 38, 32}};
    sample(points[0], bernstein, 1);
    sample(points[1], chebyshev, 1);
    sample(points[2], legendre, 1);
    Trial trial = {{NODES, 1.0 / NODES}, .count = 3, .tolerance = 1e-5, .limit = 10000};
    for (int i = 0; i < 3; i++)
        trial.operators[i] =
            (DeblurOperator){.context = factors[i], .forward = integral, .resolve = into_half_space};
    print_table("Example 2: iterations to a step below 1e-5, of at most 10,000",
                "Operators | Bernstein | Chebyshev | Legendre");
    const double *const starts[] = {points[0], points[1], points[2]};
    print_counts(&trial, starts, papers);
    draw_steps(trial, starts, (const char *const[]){"Bernstein", "Chebyshev", "Legendre"},
               "suantai-2020-figures-4-6", "Example 2.");
}

void suantai_examples(const char *images)
{
    (void)images;
    example_1();
    example_2();
}
