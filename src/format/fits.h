/* What the reader and the writer of FITS share. */
#ifndef DEBLUR_FORMAT_FITS_H
#define DEBLUR_FORMAT_FITS_H

#include <fitsio.h>
#include <pthread.h>

#include "format/codecs.h"

enum { FITS_CARD = 80, FITS_BLOCK = 2880 };

/* cfitsio has a table of open files, and not every build guards it. Its calls do nothing once their code is
 * set. */
extern pthread_mutex_t fits_lock;

/* `failing` is how the message starts. */
DeblurStatus fits_status(int code, const char *failing, DeblurError *error);

/* Both leave the value as it is without the key. */
bool fits_number(fitsfile *file, const char *key, double *value);
bool fits_text(fitsfile *file, const char *key, char value[FLEN_VALUE]);

/* The cards of the current unit that do not describe how it is stored, and those of the primary unit that it
 * inherits. */
void fits_read_cards(fitsfile *file, Buffer *cards, int *code);

/* Writes the picture's cards, true to its crop. Those of the samples' scale stay behind unless it keeps its
 * type. */
void fits_write_cards(fitsfile *file, const DeblurImage *image, bool keeps_type, int *code);

#endif
