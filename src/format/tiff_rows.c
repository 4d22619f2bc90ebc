#include "format/tiff_rows.h"

#include <stdlib.h>

#include "core/memory.h"
#include "format/tiff.h"

struct TiffRows {
    TiffStream stream;
    TIFF *tiff;
};

DeblurStatus tiff_rows_add(TiffRows **tiff, const NewFile *file, const DeblurImage *rows, RowSpan span,
                           const Encoding *how, DeblurError *error)
{
    if (!*tiff) {
        *tiff = allocate(1, sizeof **tiff);
        if (!*tiff)
            return FAIL_MEMORY(error);
        const DeblurImage picture = image_outline(rows, span.full_height);
        (*tiff)->stream.file = file->descriptor;
        (*tiff)->tiff = tiff_begin(&(*tiff)->stream, &picture, how, 1);
    }
    const DeblurStatus status =
        tiff_write_rows((*tiff)->tiff, &(*tiff)->stream, rows, span, how, true, error);
    if (status)
        error_prefix(error, "%s", file->path);
    return status;
}

void tiff_rows_close(TiffRows **tiff)
{
    if (*tiff && (*tiff)->tiff)
        TIFFClose((*tiff)->tiff);
    free(*tiff);
    *tiff = NULL;
}
