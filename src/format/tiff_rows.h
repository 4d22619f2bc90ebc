/* A TIFF file that is written a few rows at a time, behind a type that needs no libtiff. */
#ifndef DEBLUR_FORMAT_TIFF_ROWS_H
#define DEBLUR_FORMAT_TIFF_ROWS_H

#include "core/file.h"
#include "format/codecs.h"

typedef struct TiffRows TiffRows;

#ifdef HAVE_TIFF
/* *tiff starts as NULL. */
DeblurStatus tiff_rows_add(TiffRows **tiff, const NewFile *file, const DeblurImage *rows, RowSpan span,
                           const Encoding *how, DeblurError *error);
/* Sets *tiff to NULL again. */
void tiff_rows_close(TiffRows **tiff);
#else
#define tiff_rows_add(...) DEBLUR_ERROR_ARGUMENT /* never reached: the format has no encoder */
#define tiff_rows_close(tiff) (void)(tiff)
#endif

#endif
