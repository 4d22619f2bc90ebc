#include "trial.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

typedef struct Watch {
    const Trial *trial;
    DeblurSpace space;
    double iterations;
} Watch;

static double measure(const Watch *watch, const void *x, double last_step)
{
    const Trial *trial = watch->trial;
    const DeblurSpace space = watch->space;
    if (trial->figure->measure == STEP_LENGTH)
        return last_step;
    const double distance = space.distance(space.context, x, trial->solution);
    if (trial->figure->measure == MEAN_SQUARED_ERROR)
        return distance * distance / (double)trial->shape.dimension;
    if (trial->figure->measure == SIGNAL_TO_NOISE_RATIO)
        return 10 *
               log10(space.inner(space.context, trial->solution, trial->solution) / (distance * distance));
    return distance;
}

static bool monitor(void *context, int done, const void *x, double last_step)
{
    Watch *watch = context;
    const Trial *trial = watch->trial;
    const double error =
        trial->solution ? watch->space.distance(watch->space.context, x, trial->solution) : last_step;
    if (trial->figure && (done > 0 || trial->figure->measure != STEP_LENGTH))
        chart_add_point(&trial->figure->chart, (ChartPoint){done, measure(watch, x, last_step)});
    if (done > 0 && error < trial->tolerance)
        watch->iterations = done;
    return isinf(watch->iterations);
}

static void contraction(void *context, void *out, const void *x)
{
    const Trial *trial = ((const Watch *)context)->trial;
    trial->contraction(out, x, trial->shape.dimension);
}

static double sequence(void *context, const DeblurSequenceTerm *term)
{
    return ((const Watch *)context)->trial->sequence(term);
}

double trial_run(const Trial *trial, const char *solver, const DeblurSetting *settings)
{
    DeblurEuclidean shape = trial->shape;
    Watch watch = {trial, deblur_euclidean_space(&shape), INFINITY};
    DeblurProblem problem = {.space = watch.space,
                             .operators = trial->operators,
                             .count = trial->count,
                             .parallel = trial->parallel,
                             .settings = settings,
                             .iterations = trial->limit,
                             .previous = trial->previous,
                             .anchor = trial->anchor,
                             .context = &watch,
                             .contraction = trial->contraction ? contraction : NULL,
                             .sequence = trial->sequence ? sequence : NULL,
                             .monitor = monitor};
    while (settings && settings[problem.setting_count].name)
        problem.setting_count++;
    const char *label = trial->label ? trial->label : solver;
    if (trial->figure)
        chart_add_curve(&trial->figure->chart, trial->panel ? trial->panel : "", label);
    double *x = memcpy(new_vector(shape.dimension), trial->start, shape.dimension * sizeof *x);
    DeblurError error;
    const DeblurStatus status = deblur_solve(solver, &problem, x, &error);
    if (trial->results)
        figure_add_signal(trial->results, label, x, shape.dimension);
    if (trial->last)
        memcpy(trial->last, x, shape.dimension * sizeof *x);
    free(x);
    if (status == DEBLUR_ERROR_DIVERGED)
        return NAN;
    check(status, &error);
    return watch.iterations;
}

const unsigned subsets[7] = {1, 2, 4, 3, 5, 6, 7};

const char *subset_name(unsigned subset)
{
    static const char *const names[] = {"", "A1", "A2", "A1 A2", "A3", "A1 A3", "A2 A3", "A1 A2 A3"};
    return names[subset];
}

Trial trial_with_subset(const Trial *all, unsigned subset)
{
    Trial some = *all;
    some.count = 0;
    for (int i = 0; i < all->count; i++)
        if (subset >> i & 1)
            some.operators[some.count++] = all->operators[i];
    return some;
}

void print_subset(unsigned subset)
{
    printf("| %s ", subset_name(subset));
}

void print_table(const char *heading, const char *titles)
{
    printf("\n### %s\n\n| %s |\n| --- |", heading, titles);
    for (; *titles; titles++)
        if (*titles == '|')
            printf(" --- |");
    printf("\n");
}

void print_count(double ours, double papers)
{
    if (isfinite(ours))
        printf("| %.0f ", ours);
    else
        printf("| %s ", isnan(ours) ? "diverges" : "not reached");
    if (papers > 0)
        printf("(%g) ", papers);
}

void end_row(void)
{
    printf("|\n");
    fflush(stdout);
}

void check(DeblurStatus status, const DeblurError *error)
{
    if (!status)
        return;
    fprintf(stderr, "papers: %s\n", error->message);
    exit(1);
}

void *new_zeros(size_t count, size_t size)
{
    void *memory = calloc(count, size);
    if (memory)
        return memory;
    fprintf(stderr, "papers: out of memory\n");
    exit(1);
}

double *new_vector(size_t dimension)
{
    return new_zeros(dimension, sizeof(double));
}

DeblurImage *load_sample(const char *images, const char *name)
{
    char path[4096];
    snprintf(path, sizeof path, "%s/%s", images, name);
    DeblurImage *image;
    DeblurError error;
    check(deblur_image_load(path, &image, &error), &error);
    return image;
}

/* POSIX fixes this generator, so the figures are the same everywhere. */
void seed_random(long seed)
{
    srand48(seed);
}

double uniform(double low, double high)
{
    return low + (high - low) * drand48();
}

double normal(void)
{
    const double radius = sqrt(-2 * log(1 - drand48()));
    return radius * cos(uniform(0, 2 * M_PI));
}

static int ascending(const void *left, const void *right)
{
    const double a = *(const double *)left, b = *(const double *)right;
    return (a > b) - (a < b);
}

double median(double *values, int count)
{
    qsort(values, (size_t)count, sizeof *values, ascending);
    return values[count / 2];
}
