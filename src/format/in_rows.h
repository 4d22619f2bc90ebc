/* Reads and writes a PNG or a TIFF file a few rows at a time. */
#ifndef DEBLUR_FORMAT_IN_ROWS_H
#define DEBLUR_FORMAT_IN_ROWS_H

#include "format/codecs.h"

/* Hands the picture to `taker`, and sets *last to its last rows, which have all the metadata. *last stays
 * NULL if the taker does not want it, or if the file can only be read whole. */
DeblurStatus read_in_rows(const char *path, const RowTaker *taker, DeblurImage **last, DeblurError *error);

typedef struct RowWriter RowWriter;

bool can_write_in_rows(const char *path);

/* For a picture of that height and otherwise `like` this one, whose metadata must last. Free the writer after
 * a failure too. */
DeblurStatus row_writer_new(const char *path, const DeblurImage *like, int height,
                            const DeblurOptions *options, RowWriter **writer, DeblurError *error);
/* The file gets its name with the last row. */
DeblurStatus row_writer_add(RowWriter *writer, const DeblurImage *rows, DeblurError *error);
void row_writer_free(RowWriter *writer);

#endif
