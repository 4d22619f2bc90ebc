/* The course of a report's runs, as a chart. */
#ifndef DEBLUR_REPORT_PLOT_H
#define DEBLUR_REPORT_PLOT_H

#include "options/table.h"
#include "report/chart.h"
#include "report/entry.h"

/* Whether the runs measured the quantity. */
bool plot_has(const Report *report, Quantity quantity);

/* With several solvers or settings, each combination of blurs gets a panel, and they share its axes.
 * Otherwise there is one panel. The experiment's runs are averaged over pictures and seeds. Free `chart`
 * afterwards. */
void plot_runs(Chart *chart, const Report *report, Quantity quantity, Abscissa against);

DeblurStatus plot_save(const Report *report, Quantity quantity, Abscissa against, const char *path,
                       DeblurError *error);

#endif
