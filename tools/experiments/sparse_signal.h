/* Recovering a sparse signal from three Gaussian matrices: min |A_i x - b_i|^2 / 2 + |x|_1 for each i. */
#ifndef SPARSE_SIGNAL_H
#define SPARSE_SIGNAL_H

#include "trial.h"

typedef struct Filter {
    int rows, columns;
    float *matrix, *observed;
    double *precise; /* the matrix again, unless it is large; a long first step needs the precision */
} Filter;

typedef enum SignalNoise { SNR_40_DB, SIGMA_BY_INDEX } SignalNoise;

typedef struct SparseSignal {
    Filter filters[3];
    double *vectors;
    Trial trial; /* runs until the mean squared error is below 5e-5; its anchor is unset */
    const double *random_point;
    Figure errors, results;
} SparseSignal;

/* There are up to 4,096 samples, and half as many measurements. The signal must stay where it is. */
void sparse_signal_init(SparseSignal *signal, int samples, int nonzeros, SignalNoise noise, long seed);
void sparse_signal_free(SparseSignal *signal);

/* The runs between these two calls go into NAME-errors.pdf and NAME-signals.pdf. */
void begin_signal_figures(SparseSignal *signal);
void save_signal_figures(SparseSignal *signal, const char *name, const char *caption);

/* Two cells: `hybrid` as stated, and projecting the current iterate in place of the first. */
#define HYBRID_TITLES "`hybrid`, within 3,000 | With `restart=1`"
void print_hybrid_counts(const SparseSignal *signal, double papers);

/* The papers' contraction cos(x) / 10. */
void tenth_of_cosine(double *out, const double *x, size_t dimension);

#endif
