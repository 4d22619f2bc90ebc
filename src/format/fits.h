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
void fits_write_cards(fitsfile *file, const DeblurImage *image, const Encoding *how, int *code);

/* Changes nothing without the key. */
void fits_add_to_key(fitsfile *file, const char *key, double change, int *code);

/* Keeps the extensions that the header's world coordinates look their values up in, and returns how many. */
int fits_read_distortion(fitsfile *file, FitsHeader *header, int *code);
/* Adds them to the file, true to the picture's crop. */
void fits_write_distortion(fitsfile *file, const DeblurMetadata *metadata, int *code);

/* A file that grows in memory. */
typedef struct FitsOutput {
    fitsfile *file;
    void *memory;
    size_t size;
} FitsOutput;

/* `output` must stay where it is. Finish it after a failure too. */
void fits_output_begin(FitsOutput *output, int *code);
/* Appends all up to the end of the current unit. */
void fits_output_finish(FitsOutput *output, Buffer *out, int *code);

#endif
