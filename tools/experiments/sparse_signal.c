#include "sparse_signal.h"

#include <cblas.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { ROWS_AT_ONCE = 8, POWER_ITERATIONS = 100, MAX_SAMPLES = 4096 };

/* Reading a large matrix takes most of the time, so that stays in single precision. */
static void single_product(const Filter *filter, double *out, const double *x, const float *b)
{
    const int columns = filter->columns;
    float point[MAX_SAMPLES], sum[MAX_SAMPLES] = {0};
    for (int k = 0; k < columns; k++)
        point[k] = (float)x[k];
    for (int row = 0; row < filter->rows; row += ROWS_AT_ONCE) {
        const float *block = filter->matrix + (size_t)row * (size_t)columns;
        float residual[ROWS_AT_ONCE] = {0};
        if (b)
            memcpy(residual, b + row, sizeof residual);
        cblas_sgemv(CblasRowMajor, CblasNoTrans, ROWS_AT_ONCE, columns, 1, block, columns, point, 1, -1,
                    residual, 1);
        cblas_sgemv(CblasRowMajor, CblasTrans, ROWS_AT_ONCE, columns, 1, block, columns, residual, 1, 1, sum,
                    1);
    }
    for (int k = 0; k < columns; k++)
        out[k] = sum[k];
}

/* A^T (A x - b), or A^T A x without b. A few rows at a time stay in the cache for their second product. */
static void normal_product(const Filter *filter, double *out, const double *x, const float *b)
{
    const int columns = filter->columns;
    if (!filter->precise) {
        single_product(filter, out, x, b);
        return;
    }
    memset(out, 0, (size_t)columns * sizeof *out);
    for (int row = 0; row < filter->rows; row += ROWS_AT_ONCE) {
        const double *block = filter->precise + (size_t)row * (size_t)columns;
        double residual[ROWS_AT_ONCE] = {0};
        for (int k = 0; b && k < ROWS_AT_ONCE; k++)
            residual[k] = b[row + k];
        cblas_dgemv(CblasRowMajor, CblasNoTrans, ROWS_AT_ONCE, columns, 1, block, columns, x, 1, -1, residual,
                    1);
        cblas_dgemv(CblasRowMajor, CblasTrans, ROWS_AT_ONCE, columns, 1, block, columns, residual, 1, 1, out,
                    1);
    }
}

static void gradient(void *context, void *out, const void *x)
{
    normal_product(context, out, x, ((const Filter *)context)->observed);
}

static void soft_threshold(void *context, double step, void *x)
{
    double *values = x;
    for (int k = 0; k < ((const Filter *)context)->columns; k++)
        values[k] = copysign(fmax(fabs(values[k]) - step, 0), values[k]);
}

static double squared_norm(const Filter *filter, const double *start)
{
    const int columns = filter->columns;
    double *v = new_vector(2 * (size_t)columns), *image = v + columns, norm = cblas_dnrm2(columns, start, 1);
    cblas_dcopy(columns, start, 1, image, 1);
    for (int k = 0; k < POWER_ITERATIONS; k++) {
        cblas_dcopy(columns, image, 1, v, 1);
        cblas_dscal(columns, 1 / norm, v, 1);
        normal_product(filter, image, v, NULL);
        norm = cblas_dnrm2(columns, image, 1);
    }
    free(v);
    return norm;
}

static Filter random_filter(int rows, int columns, const double *truth)
{
    Filter filter = {rows, columns, new_zeros((size_t)rows * (size_t)columns, sizeof(float)),
                     new_zeros((size_t)rows, sizeof(float))};
    float *entry = filter.matrix;
    for (int row = 0; row < rows; row++)
        for (int k = 0; k < columns; k++, entry++) {
            *entry = (float)normal();
            filter.observed[row] += *entry * (float)truth[k];
        }
    const size_t entries = (size_t)rows * (size_t)columns;
    filter.precise = columns < MAX_SAMPLES ? new_vector(entries) : NULL;
    for (size_t k = 0; filter.precise && k < entries; k++)
        filter.precise[k] = filter.matrix[k];
    return filter;
}

void sparse_signal_init(SparseSignal *signal, int samples, int nonzeros, SignalNoise noise, long seed)
{
    const size_t n = (size_t)samples;
    const int rows = samples / 2;
    seed_random(seed);
    openblas_set_num_threads(1); /* the solvers run the operators in parallel */
    double *truth = signal->vectors = new_vector(4 * n);
    for (size_t k = n; k < 4 * n; k++)
        truth[k] = normal();
    for (int placed = 0; placed < nonzeros;) {
        double *place = &truth[(int)uniform(0, samples)];
        placed += *place == 0;
        *place = uniform(-2, 2);
    }
    signal->random_point = truth + 3 * n;
    signal->trial = (Trial){{n, 1},
                            .count = 3,
                            .start = truth + n,
                            .previous = truth + 2 * n,
                            .solution = truth,
                            .tolerance = sqrt(5e-5 * samples),
                            .limit = 20000,
                            .parallel = true};
    for (int i = 0; i < 3; i++) {
        Filter *filter = &signal->filters[i];
        *filter = random_filter(rows, samples, truth);
        const double sigma =
            (noise == SNR_40_DB ? cblas_snrm2(rows, filter->observed, 1) / sqrt(rows) : i + 1) / 100;
        for (int k = 0; k < rows; k++)
            filter->observed[k] += (float)(sigma * normal());
        signal->trial.operators[i] =
            (DeblurOperator){.context = filter,
                             .forward = gradient,
                             .resolve = soft_threshold,
                             .lipschitz = squared_norm(filter, signal->random_point)};
    }
}

void sparse_signal_free(SparseSignal *signal)
{
    for (int i = 0; i < 3; i++) {
        free(signal->filters[i].matrix);
        free(signal->filters[i].observed);
        free(signal->filters[i].precise);
    }
    free(signal->vectors);
}

void begin_signal_figures(SparseSignal *signal)
{
    signal->errors = figure_of(MEAN_SQUARED_ERROR);
    signal->results = figure_of(SIGNAL_BY_SAMPLE);
    signal->trial.figure = &signal->errors;
    signal->trial.results = &signal->results;
    figure_add_signal(&signal->results, "Original", signal->trial.solution, signal->trial.shape.dimension);
}

void save_signal_figures(SparseSignal *signal, const char *name, const char *caption)
{
    char longer[64];
    snprintf(longer, sizeof longer, "%s-errors", name);
    figure_save(&signal->errors, longer, caption);
    snprintf(longer, sizeof longer, "%s-signals", name);
    figure_save(&signal->results, longer, caption);
    signal->trial.figure = signal->trial.results = NULL;
}

void print_hybrid_counts(const SparseSignal *signal, double papers)
{
    Trial trial = signal->trial;
    trial.limit = 3000; /* each iteration keeps one more vector */
    print_count(trial_run(&trial, "hybrid", NULL), papers);
    trial.limit = signal->trial.limit;
    trial.label = "hybrid restart=1";
    print_count(trial_run(&trial, "hybrid", SETTINGS({"restart", 1})), papers);
}

void tenth_of_cosine(double *out, const double *x, size_t dimension)
{
    for (size_t k = 0; k < dimension; k++)
        out[k] = cos(x[k]) / 10;
}
