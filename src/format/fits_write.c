#include <stdlib.h>
#include <string.h>

#include "core/memory.h"
#include "core/numeric.h"
#include "format/fits.h"
#include "format/rows.h"
#include "image/values.h"

typedef struct FitsWriter {
    fitsfile *file;
    const DeblurImage *image;
    int bitpix, code;
    ValueLine line;                /* from a sample to its physical value */
    double range[2];               /* of the values that the file can hold */
    bool is_whole, is_unsigned_64; /* the first: the values are whole numbers */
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
    const bool has_blank = fits_number(writer->file, "BLANK", &blank);
    writer->is_whole = scale == 1 && zero == round(zero);
    writer->is_unsigned_64 = writer->bitpix == LONGLONG_IMG && zero == 0x1p63;
    for (int k = 0; k < 2; k++)
        writer->range[scale < 0 ? 1 - k : k] =
            writer->is_unsigned_64
                ? k * 0x1.fffffp63
                : zero + scale * (ends[k] + (has_blank && blank == ends[k] ? 1 - 2 * k : 0));
}

/* Integers that only encode real values get a scale that holds a sharpened star. Counts keep theirs. */
static void make_room(FitsWriter *writer)
{
    double low = writer->range[0], high = writer->range[1], scale = 1, zero = 0;
    for (size_t k = 0; k < image_samples(writer->image); k++) {
        low = fmin(low, sample_to_value(writer->line, writer->image->samples[k]));
        high = fmax(high, sample_to_value(writer->line, writer->image->samples[k]));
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
        const double value = sample_to_value(writer->line, image->samples[at(x, index, image->width)]);
        clipped += value < range[0] - overshoot || value > range[1] + overshoot;
        writer->row[x] = isnan(value) && writer->bitpix > 0
                             ? range[0]
                             : clamp(writer->is_whole ? round(value) : value, range[0], range[1]);
        if (writer->is_unsigned_64)
            memcpy(writer->row + x, &(uint64_t){(uint64_t)writer->row[x]}, sizeof(uint64_t));
    }
    fits_write_img(writer->file, writer->is_unsigned_64 ? TULONGLONG : TDOUBLE,
                   1 + at(0, index, image->width), image->width, writer->row, &writer->code);
    for (int x = 0; writer->bitpix > 0 && x < image->width; x++)
        if (isnan(image->samples[at(x, index, image->width)]))
            fits_write_null_img(writer->file, 1 + at(x, index, image->width), 1, &writer->code);
    return clipped;
}

static void write_samples(FitsWriter *writer, const Listener *listener)
{
    const DeblurImage *image = writer->image;
    if (writer->bitpix > 0 && !all_finite(image->samples, image_samples(image)) &&
        !fits_number(writer->file, "BLANK", &(double){0}))
        fits_write_key_lng(writer->file, "BLANK",
                           writer->bitpix == BYTE_IMG ? 0 : (LONGLONG)-ldexp(1, writer->bitpix - 1), NULL,
                           &writer->code);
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
}

void fits_output_begin(FitsOutput *output, int *code)
{
    *output = (FitsOutput){.memory = allocate(FITS_BLOCK, 1), .size = FITS_BLOCK};
    if (!output->memory)
        *code = MEMORY_ALLOCATION;
    fits_create_memfile(&output->file, &output->memory, &output->size, (size_t)1000 * FITS_BLOCK, realloc,
                        code);
}

void fits_output_finish(FitsOutput *output, Buffer *out, int *code)
{
    LONGLONG start, data, end = 0;
    if (output->file) {
        fits_get_hduaddrll(output->file, &start, &data, &end, code);
        fits_close_file(output->file, code);
    }
    if (!*code)
        buffer_append(out, output->memory, (size_t)end);
    free(output->memory);
}

static int choose_type(const DeblurImage *image, const Encoding *how)
{
    if (how->depth_is_own && image->metadata->fits.bitpix)
        return image->metadata->fits.bitpix;
    if (how->depth == 32)
        return how->as_doubles ? DOUBLE_IMG : FLOAT_IMG;
    return how->depth == 8 ? BYTE_IMG : USHORT_IMG;
}

static ValueLine choose_values(const DeblurImage *image, const Encoding *how)
{
    /* Floats that come from a FITS file's integers keep their counts. */
    if (how->depth == 32 && (image->depth == 32 || image->metadata->fits.bitpix))
        return value_line(image);
    const double top = how->depth == 8 ? UINT8_MAX : how->depth == 16 ? UINT16_MAX : 1;
    return (ValueLine){0, top * count_scale(image, how->depth)};
}

DeblurStatus encode_fits(const DeblurImage *image, const Encoding *how, Buffer *out, DeblurError *error)
{
    const int type = choose_type(image, how);
    FitsWriter writer = {.image = image,
                         .bitpix = type == USHORT_IMG ? SHORT_IMG : type,
                         .line = choose_values(image, how),
                         .range = {-INFINITY, INFINITY},
                         .row = allocate((size_t)image->width, sizeof(double))};
    if (!writer.row)
        return FAIL_MEMORY(error);
    LONGLONG sides[] = {image->width, image->height, image->channels};
    int *code = &writer.code;
    FitsOutput output;
    pthread_mutex_lock(&fits_lock);
    fits_output_begin(&output, code);
    writer.file = output.file;
    if (!fits_create_imgll(writer.file, type, image->channels == 1 ? 2 : 3, sides, code)) {
        fits_write_cards(writer.file, image, how, code);
        write_samples(&writer, &how->listener);
        fits_write_distortion(writer.file, image->metadata, code);
    }
    fits_output_finish(&output, out, code);
    const DeblurStatus status = fits_status(*code, "cannot encode FITS", error);
    pthread_mutex_unlock(&fits_lock);
    free(writer.row);
    return status;
}
