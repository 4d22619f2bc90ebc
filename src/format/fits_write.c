#include <stdlib.h>
#include <string.h>

#include "core/memory.h"
#include "core/numeric.h"
#include "core/options.h"
#include "format/fits.h"
#include "format/rows.h"

typedef struct FitsWriter {
    fitsfile *file;
    const DeblurImage *image;
    int bitpix, code;
    double gain, offset;                      /* from a sample to its physical value */
    double range[2];                          /* of the values that the file can hold */
    bool has_blank, is_whole, is_unsigned_64; /* the second: the values are whole numbers */
    double *row;
} FitsWriter;

/* That of the integers, without the one that marks a blank. */
static void find_range(FitsWriter *writer)
{
    double scale = 1, zero = 0, blank;
    const double half = ldexp(1, min_int(writer->bitpix, 53) - 1),
                 ends[2] = {writer->bitpix == BYTE_IMG ? 0 : -half,
                            writer->bitpix == BYTE_IMG ? UINT8_MAX : half - 1};
    fits_number(writer->file, "BSCALE", &scale);
    fits_number(writer->file, "BZERO", &zero);
    writer->has_blank = fits_number(writer->file, "BLANK", &blank);
    writer->is_whole = scale == 1 && zero == round(zero);
    writer->is_unsigned_64 = writer->bitpix == LONGLONG_IMG && zero == 0x1p63;
    for (int k = 0; k < 2; k++)
        writer->range[scale < 0 ? 1 - k : k] =
            writer->is_unsigned_64
                ? k * 0x1.fffffp63
                : zero + scale * (ends[k] + (writer->has_blank && blank == ends[k] ? 1 - 2 * k : 0));
}

/* Integers that only encode real values get a scale that holds a sharpened star. Counts keep theirs. */
static void make_room(FitsWriter *writer)
{
    double low = writer->range[0], high = writer->range[1], scale = 1, zero = 0;
    for (size_t k = 0; k < image_samples(writer->image); k++) {
        low = fmin(low, writer->offset + writer->gain * writer->image->samples[k]);
        high = fmax(high, writer->offset + writer->gain * writer->image->samples[k]);
    }
    fits_number(writer->file, "BSCALE", &scale);
    fits_number(writer->file, "BZERO", &zero);
    const double stretch = (high - low) / (writer->range[1] - writer->range[0]);
    if (!isfinite(stretch) || (high - low) - (writer->range[1] - writer->range[0]) <= fabs(scale))
        return;
    fits_update_key_dbl(writer->file, "BSCALE", stretch * scale, -17, NULL, &writer->code);
    fits_update_key_dbl(writer->file, "BZERO", low + stretch * (zero - writer->range[0]), -17, NULL,
                        &writer->code);
    find_range(writer);
}

/* Returns how many samples were clipped by more than their noise might be. */
static size_t write_row(FitsWriter *writer, int index)
{
    const DeblurImage *image = writer->image;
    const double *range = writer->range, overshoot = 0.002 * fmin(range[1] - range[0], UINT16_MAX);
    size_t clipped = 0;
    for (int x = 0; x < image->width; x++) {
        const double value = writer->offset + writer->gain * image->samples[at(x, index, image->width)];
        clipped += value < range[0] - overshoot || value > range[1] + overshoot;
        writer->row[x] = isnan(value) && writer->bitpix > 0
                             ? range[0]
                             : clamp(writer->is_whole ? round(value) : value, range[0], range[1]);
        if (writer->is_unsigned_64)
            memcpy(writer->row + x, &(uint64_t){(uint64_t)writer->row[x]}, sizeof(uint64_t));
    }
    fits_write_img(writer->file, writer->is_unsigned_64 ? TULONGLONG : TDOUBLE,
                   1 + at(0, index, image->width), image->width, writer->row, &writer->code);
    return clipped;
}

static void write_samples(FitsWriter *writer, const DeblurOptions *listener)
{
    const DeblurImage *image = writer->image;
    const DeblurMetadata *metadata = image->metadata;
    if (writer->bitpix > 0)
        find_range(writer);
    if (writer->bitpix > 0 && !writer->is_whole)
        make_room(writer);
    fits_set_hdustruc(writer->file, &writer->code);
    size_t clipped = 0;
    for (int index = 0; index < image->channels * image->height; index++)
        clipped += write_row(writer, index);
    if (clipped)
        warn(listener,
             "%zu samples lie outside the range of the file's integers, and were clipped; --depth 32 keeps "
             "them",
             clipped);
    const FitsBlank *blanks = (const FitsBlank *)metadata->fits.blanks.bytes;
    for (size_t k = 0; writer->has_blank && k < metadata->fits.blanks.size / sizeof *blanks; k++) {
        const int x = blanks[k].x - metadata->origin_x, y = blanks[k].y - metadata->origin_y;
        if (region_holds(image_region(image), x, y))
            fits_write_null_img(writer->file, 1 + at(x, blanks[k].channel * image->height + y, image->width),
                                1, &writer->code);
    }
}

DeblurStatus encode_fits(const DeblurImage *image, const Encoding *how, Buffer *out, DeblurError *error)
{
    const DeblurMetadata *metadata = image->metadata;
    const bool keeps_type = how->depth_is_own && metadata->fits.bitpix;
    const int type = keeps_type         ? metadata->fits.bitpix
                     : how->depth == 8  ? BYTE_IMG
                     : how->depth == 16 ? USHORT_IMG
                                        : FLOAT_IMG;
    /* Floats that come from a FITS file's integers keep their counts. */
    const double top = how->depth == 8         ? UINT8_MAX
                       : how->depth == 16      ? UINT16_MAX
                       : metadata->fits.bitpix ? image_full_scale(image)
                                               : 1;
    size_t size = FITS_BLOCK;
    void *memory = allocate(size, 1);
    FitsWriter writer = {.image = image,
                         .bitpix = type == USHORT_IMG ? SHORT_IMG : type,
                         .gain = top * count_scale(image, how->depth),
                         .offset = metadata->fits.offset,
                         .range = {-INFINITY, INFINITY},
                         .has_blank = true,
                         .row = allocate((size_t)image->width, sizeof(double))};
    LONGLONG sides[] = {image->width, image->height, image->channels}, start, data, end = 0;
    int *code = &writer.code;
    *code = memory && writer.row ? 0 : MEMORY_ALLOCATION;
    pthread_mutex_lock(&fits_lock);
    if (!*code &&
        !fits_create_memfile(&writer.file, &memory, &size, (size_t)1000 * FITS_BLOCK, realloc, code)) {
        fits_create_imgll(writer.file, type, image->channels == 1 ? 2 : 3, sides, code);
        fits_write_cards(writer.file, image, keeps_type, code);
        write_samples(&writer, how->listener);
        fits_get_hduaddrll(writer.file, &start, &data, &end, code);
        fits_close_file(writer.file, code);
    }
    const DeblurStatus status = fits_status(*code, "cannot encode FITS", error);
    pthread_mutex_unlock(&fits_lock);
    if (!status)
        buffer_append(out, memory, (size_t)end);
    free(memory);
    free(writer.row);
    return status;
}
