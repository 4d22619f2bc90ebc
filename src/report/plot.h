/* Curves against the iteration, as SVG. */
#ifndef DEBLUR_REPORT_PLOT_H
#define DEBLUR_REPORT_PLOT_H

#include "report/entry.h"

typedef enum Quantity { PLOT_PSNR, PLOT_CAUCHY_ERROR, PLOT_FIGURE_ERROR, PLOT_RESIDUAL, QUANTITIES } Quantity;

/* Whether the runs measured the quantity. */
bool plot_has(const Entry *entries, int count, Quantity quantity);

/* For HTML: a panel for each solver, all on one scale, with a label at the end of each line. */
void plot_panels(Buffer *out, const Entry *entries, int count, Quantity quantity);

/* A whole file, with a row of such panels of the PSNR for each scene. */
void plot_file(Buffer *out, const Report *report);

/* The blurs and the solver, as markup. */
void append_run_name(Buffer *out, const Entry *entry);

#endif
