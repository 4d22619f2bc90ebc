/* For a build without Cairo. */
#include "report/chart.h"
#include "report/montage.h"

DeblurStatus chart_draw(const Chart *chart, ChartPart part, DrawingFormat format, Buffer *out,
                        DeblurError *error)
{
    (void)chart, (void)part, (void)out;
    return drawing_format_for("the plot", &format, error);
}

DeblurStatus montage_save(const Report *report, DeblurRegion inset, const char *path, DeblurError *error)
{
    (void)report, (void)inset;
    DrawingFormat format;
    return drawing_format_for(path, &format, error);
}
