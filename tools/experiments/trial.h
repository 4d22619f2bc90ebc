/* What the experiments share. They reach the solvers through the public header alone. */
#ifndef TRIAL_H
#define TRIAL_H

#include <deblur.h>
#include <math.h>

#include "figure.h"

#define COUNT(array) ((int)(sizeof(array) / sizeof((array)[0])))
#define SETTINGS(...) ((const DeblurSetting[]){__VA_ARGS__, {NULL, 0}})

enum { MAX_OPERATORS = 10 };

/* A problem in R^n, or in a quadrature of L^2, and when to stop. */
typedef struct Trial {
    DeblurEuclidean shape;
    DeblurOperator operators[MAX_OPERATORS];
    int count;
    const double *start, *previous, *anchor;
    const double *solution; /* NULL: the tolerance is on the last step */
    double tolerance;
    int limit;
    bool parallel;
    void (*contraction)(double *out, const double *x, size_t dimension);
    double (*sequence)(const DeblurSequenceTerm *term);
    double *last;              /* receives the last iterate; may be NULL */
    Figure *figure;            /* receives the run's curve; may be NULL */
    Figure *results;           /* receives the last iterate as a signal; may be NULL */
    const char *panel, *label; /* in those; without a label it has the solver's name */
} Trial;

/* The iterations to reach the tolerance: infinite if the limit comes first, and NaN if the run diverges.
 * The settings end with a NULL name. */
double trial_run(const Trial *trial, const char *solver, const DeblurSetting *settings);

/* The seven sets of three operators, a bit for each, in the papers' order. */
extern const unsigned subsets[7];
const char *subset_name(unsigned subset);
Trial trial_with_subset(const Trial *all, unsigned subset);
void print_subset(unsigned subset);

/* Tables are in Markdown. `titles` is "a | b | c". */
void print_table(const char *heading, const char *titles);
/* One cell: ours, and the paper's in brackets unless that is 0. */
void print_count(double ours, double papers);
void end_row(void);

/* These end the program on a failure. */
void check(DeblurStatus status, const DeblurError *error);
void *new_zeros(size_t count, size_t size);
double *new_vector(size_t dimension);

void seed_random(long seed);
double uniform(double low, double high);
double normal(void);
double median(double *values, int count);

/* Each takes the folder of sample pictures. */
typedef void Experiment(const char *images);
Experiment suantai_examples, suantai_pictures, suparatulatorn, mouktonglang_table1, mouktonglang_table2,
    mouktonglang_section5, li_examples, arfat_examples, arfat_pictures;

DeblurImage *load_sample(const char *images, const char *name);

#endif
