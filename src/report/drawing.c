#include "report/drawing.h"

#include <strings.h>

#include "core/file.h"
#include "format/seal.h"

DeblurStatus drawing_format_for(const char *path, DrawingFormat *format, DeblurError *error)
{
    static const char *const endings[DRAWING_FORMATS] = {".svg", ".pdf", ".eps", ".png"};
    const char *ending = path_ending(path);
    *format = DRAW_SVG;
    while (*ending && *format < DRAWING_FORMATS && strcasecmp(ending, endings[*format]) != 0)
        ++*format;
    if (*format == DRAWING_FORMATS)
        return FAIL(error, DEBLUR_ERROR_ARGUMENT,
                    "%s: a figure is SVG, PDF, EPS or PNG; end the name in .svg, .pdf, .eps or .png", path);
#ifdef HAVE_CAIRO
    return DEBLUR_OK;
#else
    return FAIL(error, DEBLUR_ERROR_ARGUMENT, "%s: this deblur was built without Cairo, which draws figures",
                path);
#endif
}

DeblurStatus drawing_write(const char *path, DrawingFormat format, Buffer *drawing, DeblurError *error)
{
    if (format == DRAW_PDF)
        seal_pdf(drawing);
    if (format == DRAW_PNG)
        seal_contents(FORMAT_PNG, SEAL_OF_RESULT, drawing);
    return file_write(path, drawing, error);
}
