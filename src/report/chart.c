#include "report/chart.h"

#include <math.h>

static int place_in(Chart *chart, Names *names, const char *name)
{
    const int place = names_find(names, name);
    if (place == names->count && names_add(names, name, NULL))
        chart->curves.failed = true;
    return place;
}

void chart_add_curve(Chart *chart, const char *panel, const char *label)
{
    const ChartCurve curve = {place_in(chart, &chart->panels, panel), place_in(chart, &chart->labels, label),
                              chart->points.size / sizeof(ChartPoint)};
    buffer_append(&chart->curves, &curve, sizeof curve);
}

void chart_add_point(Chart *chart, ChartPoint point)
{
    point.y = chart->is_logarithmic ? log10(point.y) : point.y;
    if (!isfinite(point.y) || chart->curves.failed)
        return;
    buffer_append(&chart->points, &point, sizeof point);
    ((ChartCurve *)(chart->curves.bytes + chart->curves.size))[-1].count++;
}

void chart_free(Chart *chart)
{
    buffer_free(&chart->caption);
    names_free(&chart->panels);
    names_free(&chart->labels);
    buffer_free(&chart->curves);
    buffer_free(&chart->points);
}

DeblurStatus chart_save(const Chart *chart, const char *path, DeblurError *error)
{
    DrawingFormat format;
    TRY(drawing_format_for(path, &format, error));
    Buffer contents = {0};
    DeblurStatus status = chart_draw(chart, (ChartPart){WHOLE_CHART}, format, &contents, error);
    if (!status)
        status = drawing_write(path, format, &contents, error);
    buffer_free(&contents);
    return status;
}
