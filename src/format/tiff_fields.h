/* Tags that go from one TIFF structure into a TIFF file as they are, whether libtiff knows them or not. */
#ifndef DEBLUR_FORMAT_TIFF_FIELDS_H
#define DEBLUR_FORMAT_TIFF_FIELDS_H

#include <tiffio.h>

#include "format/tags.h"

/* Adds those of the tags that the directory has. */
void tiff_fields_read(const Tags *from, uint64_t directory, const unsigned *ids, int count, Buffer *fields);

/* A field's values, which may be changed. *count is 0 if there is none of doubles. */
double *tiff_field_doubles(Buffer *fields, unsigned id, size_t *count);

/* Both pass over a field that has not the type or the count that libtiff knows it by. */
bool tiff_fields_write(TIFF *tiff, const Buffer *fields);
bool tiff_write_text(TIFF *tiff, unsigned id, const char *text);

#endif
