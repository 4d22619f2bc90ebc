/* The papers' figures, as PDF files in the current folder. A failure ends the program. */
#ifndef FIGURE_H
#define FIGURE_H

#include "report/chart.h"

/* What a figure's curves show, against the iteration unless it says otherwise. */
typedef enum Measure {
    STEP_LENGTH,
    DISTANCE_TO_SOLUTION,
    MEAN_SQUARED_ERROR,
    SIGNAL_TO_NOISE_RATIO,
    SIGNAL_BY_SAMPLE
} Measure;

typedef struct Figure {
    Measure measure;
    Chart chart;
} Figure;

Figure figure_of(Measure measure);

/* In a panel of its own. */
void figure_add_signal(Figure *figure, const char *title, const double *signal, size_t samples);

/* Writes NAME.pdf, and frees the figure. */
void figure_save(Figure *figure, const char *name, const char *caption);

#endif
