/* Arfat, Kumam, Khan and Ngiamsunthorn (2022): Examples 5.1 and 5.2. */
#include <stdio.h>
#include <string.h>

#include "quadrature.h"

static const DeblurEuclidean circle = {NODES, 2 * M_PI / NODES};

static const char *const choices[] = {"Choice 1", "Choice 2", "Choice 3"};

static double weights_of_example_1(const DeblurSequenceTerm *term)
{
    if (strcmp(term->name, "a") == 0)
        return 1.0 / term->n;
    return strcmp(term->name, "b") == 0 ? term->n / (2.0 * (term->n + 1)) : term->value;
}

static double weights_of_example_2(const DeblurSequenceTerm *term)
{
    return weights_of_example_1(term) / (strcmp(term->name, "a") == 0 ? 15 : 1);
}

static void print_methods(const Trial *trial, const int papers[3])
{
    Trial without_inertia = *trial;
    without_inertia.label = "cesaro inertia=0";
    const DeblurSetting step = {"step", 7.45}, contraction = {"contraction", 0.125};
    print_count(trial_run(trial, "cesaro", SETTINGS(step, contraction)), papers[0]);
    print_count(trial_run(&without_inertia, "cesaro", SETTINGS(step, contraction, {"inertia", 0})),
                papers[1]);
    print_count(trial_run(trial, "vtta", SETTINGS(step, contraction, {"lambda", 0.785})), papers[2]);
    end_row();
}

static void triple(void *context, void *out, const void *x)
{
    (void)context;
    *(double *)out = 3 * *(const double *)x;
}

static void resolve_quadruple(void *context, double step, void *x)
{
    (void)context;
    *(double *)x /= 1 + 4 * step;
}

static void demimetric(void *context, void *out, const void *x)
{
    const double value = *(const double *)x;
    *(double *)out = value < 1 ? -3 * value / *(const double *)context : value;
}

static void example_1(void)
{
    static double indices[] = {1, 2, 3};
    static const double starts[3][2] = {{3, 2}, {-6, 4}, {-1.7, -8.3}};
    static const int papers[3][3] = {{13, 17, 33}, {14, 20, 35}, {15, 22, 37}};
    Figure figure = figure_of(STEP_LENGTH);
    Trial trial = {
        {1, 1},           .count = 3, .tolerance = 1e-5, .limit = 100000, .sequence = weights_of_example_1,
        .figure = &figure};
    for (int i = 0; i < 3; i++)
        trial.operators[i] = (DeblurOperator){
            .context = &indices[i], .forward = triple, .resolve = resolve_quadruple, .map = demimetric};
    print_table("Example 5.1: iterations to a step below 1e-5",
                "x0, x1 | `cesaro` | Without inertia | `vtta`");
    for (int row = 0; row < 3; row++) {
        trial.previous = &starts[row][0];
        trial.start = &starts[row][1];
        trial.panel = choices[row];
        printf("| %g, %g ", starts[row][0], starts[row][1]);
        print_methods(&trial, papers[row]);
    }
    figure_save(&figure, "arfat-2022-figure-5", "Example 5.1.");
}

/* x - P_Q x, for the ball Q of radius 4 about the sine. */
static void away_from_ball(void *context, void *out, const void *x)
{
    (void)context;
    double *result = out, offset[NODES];
    for (int k = 0; k < NODES; k++)
        result[k] = offset[k] = ((const double *)x)[k] - sin(node(k, 2 * M_PI));
    shrink_into_ball(offset, circle, 4);
    for (int k = 0; k < NODES; k++)
        result[k] -= offset[k];
}

static void bound_integral(void *context, double step, void *x)
{
    (void)step;
    project_below_one(x, circle, context);
}

static void onto_unit_ball(void *context, void *out, const void *x)
{
    (void)context;
    shrink_into_ball(memcpy(out, x, NODES * sizeof(double)), circle, 1);
}

static void example_2(void)
{
    static const int papers[3][3] = {{20, 29, 46}, {13, 21, 37}, {9, 17, 32}};
    static double one[NODES], previous[3][NODES], start[3][NODES];
    for (int k = 0; k < NODES; k++) {
        const double s = node(k, 2 * M_PI);
        one[k] = 1;
        previous[0][k] = 4 * (s * s - 2 * s) * exp(2 * s) + 2 * exp(4 * s);
        start[0][k] = exp(s) / sin(s);
        previous[1][k] = (s * s * s - 3 * s) * cos(4 * s) + 3 * exp(2 * s);
        start[1][k] = (s * s - exp(s)) * cos(s);
        previous[2][k] = 3 * sin(s) / 8;
        start[2][k] = 2 * exp(s) * pow(s, 5);
    }
    Figure figure = figure_of(STEP_LENGTH);
    Trial trial = {
        circle,
        {{.context = one, .forward = away_from_ball, .resolve = bound_integral, .map = onto_unit_ball}},
        .count = 1,
        .tolerance = 1e-5,
        .limit = 100000,
        .sequence = weights_of_example_2,
        .figure = &figure};
    print_table("Example 5.2: iterations to a step below 1e-5",
                "Choice | `cesaro` | Without inertia | `vtta`");
    for (int row = 0; row < 3; row++) {
        trial.previous = previous[row];
        trial.start = start[row];
        trial.panel = choices[row];
        printf("| %d ", row + 1);
        print_methods(&trial, papers[row]);
    }
    figure_save(&figure, "arfat-2022-figure-6", "Example 5.2.");
}

void arfat_examples(const char *images)
{
    (void)images;
    example_1();
    example_2();
}
