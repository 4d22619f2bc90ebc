/* Curves in panels that share their axes and their legend. Start a chart from zeros. */
#ifndef DEBLUR_REPORT_CHART_H
#define DEBLUR_REPORT_CHART_H

#include "core/names.h"
#include "report/drawing.h"

typedef struct ChartPoint {
    double x, y; /* the second is a logarithm on such an axis */
    bool is_ringed;
} ChartPoint;

typedef struct ChartCurve {
    int panel, label;    /* places in the chart's lists */
    size_t first, count; /* of its points */
} ChartCurve;

typedef struct Chart {
    const char *x_title, *y_title; /* borrowed */
    bool is_logarithmic;           /* upward */
    bool has_no_markers;           /* nor a legend, where each panel has one curve */
    Buffer caption;
    Names panels, labels;
    Buffer curves, points; /* of those types */
} Chart;

/* Curves of one label look alike in every panel. A failure is remembered until the chart is drawn. */
void chart_add_curve(Chart *chart, const char *panel, const char *label);
/* To the last curve. A point that the axis cannot show is left out. */
void chart_add_point(Chart *chart, ChartPoint point);
void chart_free(Chart *chart);

/* The whole chart, or for a page that lays them out itself, the legend or one panel. */
typedef struct ChartPart {
    enum { WHOLE_CHART, LEGEND_ALONE, ONE_PANEL } kind;
    int panel;
} ChartPart;

DeblurStatus chart_draw(const Chart *chart, ChartPart part, DrawingFormat format, Buffer *out,
                        DeblurError *error);

/* In the format of the path's ending. */
DeblurStatus chart_save(const Chart *chart, const char *path, DeblurError *error);

#endif
