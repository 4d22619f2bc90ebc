/* Unsigned 8-bit and 16-bit samples are pictures of that depth. All others are floats, in their physical
 * units. The rows keep the array's order. */
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "core/memory.h"
#include "core/numeric.h"
#include "format/fits.h"
#include "format/gzip.h"
#include "image/values.h"

static const char failing[] = "corrupt FITS";

typedef struct Unit {
    int bitpix;
    LONGLONG sides[4];
} Unit;

/* By its name: 2 for the science picture, 0 for a mask or a map of errors, and 1 for any other. */
static int rank_unit(fitsfile *file)
{
    static const char *const science[] = {"SCI", "IMAGE", "DATA", "FLUX"}, *const others[] = {
                                                                               "MASK", "DQ",     "ERR",
                                                                               "VAR",  "WEIGHT", "WHT",
                                                                               "UNC",  "RMS",    "FLAG",
                                                                               "BPM",  "QUAL",   "STAT"};
    char name[FLEN_VALUE] = "";
    fits_text(file, "EXTNAME", name);
    for (int k = 0; k < LENGTH(others); k++)
        if (strcasestr(name, others[k]))
            return 0;
    int place;
    for (int k = 0; k < LENGTH(science); k++)
        if (strncasecmp(name, science[k], strlen(science[k])) == 0)
            return 2;
    return fits_get_hdu_num(file, &place) == 1 ? 2 : 1;
}

/* Moves to the first picture of the highest rank. */
static DeblurStatus find_picture(fitsfile *file, Unit *best, DeblurError *error)
{
    int code = 0, best_rank = -1, best_place = 0;
    for (int kind = IMAGE_HDU; !code; fits_movrel_hdu(file, 1, &kind, &code)) {
        Unit unit = {.sides = {1, 1, 1, 1}};
        int axes = 0;
        if (kind != IMAGE_HDU || fits_get_img_paramll(file, 4, &unit.bitpix, &axes, unit.sides, &code) ||
            axes == 0 || rank_unit(file) <= best_rank)
            continue;
        *best = unit;
        best->sides[3] = axes > 4 ? 0 : unit.sides[3];
        best_rank = rank_unit(file);
        fits_get_hdu_num(file, &best_place);
    }
    if (!best_place)
        return code == END_OF_FILE
                   ? FAIL(error, DEBLUR_ERROR_DATA, "the FITS file holds no picture, or is truncated")
                   : fits_status(code, failing, error);
    code = 0;
    fits_clear_errmsg();
    return fits_status(fits_movabs_hdu(file, best_place, NULL, &code), failing, error);
}

static DeblurStatus check_picture(fitsfile *file, const Unit *unit, double pixel_limit, DeblurError *error)
{
    const LONGLONG *sides = unit->sides;
    char pattern[FLEN_VALUE] = "";
    if ((sides[2] != 1 && sides[2] != 3) || sides[3] != 1)
        return FAIL(
            error, DEBLUR_ERROR_DATA,
            "this FITS is a cube that is neither grey nor RGB; save its planes singly, or as a TIFF stack");
    if (sides[2] == 1 && (fits_text(file, "BAYERPAT", pattern) || fits_text(file, "COLORTYP", pattern)) &&
        *pattern && !pattern[strspn(pattern, "RGBCMY")])
        return FAIL(error, DEBLUR_ERROR_DATA,
                    "this FITS is a colour camera's Bayer mosaic (%s), whose colours a restoration would "
                    "mix; demosaic it first, as a stacking program does",
                    pattern);
    return image_check_header((uint32_t)fmin((double)sides[0], UINT32_MAX),
                              (uint32_t)fmin((double)sides[1], UINT32_MAX), (int)sides[2], pixel_limit,
                              error);
}

/* Where the unit's data end, without their padding. Those of a compressed picture are a table and its heap.
 */
static double end_of_data(fitsfile *file, const Unit *unit, int *code)
{
    LONGLONG start, data = 0, end;
    double width = 0, rows = 0, heap = 0;
    fits_get_hduaddrll(file, &start, &data, &end, code);
    if (!fits_is_compressed_image(file, code))
        return (double)data +
               (double)(unit->sides[0] * unit->sides[1] * unit->sides[2] * abs(unit->bitpix)) / 8;
    fits_number(file, "NAXIS1", &width);
    fits_number(file, "NAXIS2", &rows);
    fits_number(file, "PCOUNT", &heap);
    return (double)data + width * rows + heap;
}

/* cfitsio adds the zero of unsigned 64-bit integers in double precision, unless it is asked for that type. */
static void read_row(fitsfile *file, int type, int index, int width, double *row, int *code)
{
    int any_blank;
    const LONGLONG first = 1 + at(0, index, width);
    if (type != ULONGLONG_IMG) {
        fits_read_img(file, TDOUBLE, first, width, &(double){NAN}, row, &any_blank, code);
        return;
    }
    fits_read_img(file, TULONGLONG, first, width, NULL, row, &any_blank, code);
    for (int x = 0; x < width; x++) {
        uint64_t count;
        memcpy(&count, row + x, sizeof count);
        row[x] = (double)count;
    }
}

/* `range` gets the least and the largest finite value. */
static void read_samples(fitsfile *file, int type, DeblurImage *image, double *row, double range[2],
                         int *code)
{
    const ValueLine line = value_line(image);
    range[0] = INFINITY;
    range[1] = -INFINITY;
    for (int y = 0; !*code && y < image->channels * image->height; y++) {
        read_row(file, type, y, image->width, row, code);
        for (int x = 0; x < image->width; x++) {
            image->samples[at(x, y, image->width)] = value_to_sample(line, row[x]);
            range[0] = fmin(range[0], row[x]);
            range[1] = fmax(range[1], row[x]);
        }
    }
}

static DeblurStatus read_values(fitsfile *file, int type, DeblurImage *image, DeblurError *error)
{
    FitsHeader *header = &image->metadata->fits;
    double *row = allocate((size_t)image->width, sizeof *row), range[2];
    if (!row)
        return FAIL_MEMORY(error);
    int code = 0;
    read_samples(file, type, image, row, range, &code);
    const StoredType stored = type > 0                      ? STORED_INTEGER
                              : header->bitpix == FLOAT_IMG ? STORED_FLOAT
                                                            : STORED_DOUBLE;
    if (image->depth == 32 && choose_value_scale(image, stored, range[0], range[1]))
        read_samples(file, type, image, row, range, &code);
    header->in_counts = image->depth == 32 && range[1] > 2;
    free(row);
    return fits_status(code, failing, error);
}

static DeblurStatus read_picture(fitsfile *file, const Unit *unit, size_t size, Decoded *out,
                                 DeblurError *error)
{
    int code = 0, type = 0, units = 0, here, ignored = 0;
    const double end = end_of_data(file, unit, &code);
    fits_get_img_equivtype(file, &type, &code);
    TRY(fits_status(!code && end > (double)size ? END_OF_FILE : code, failing, error));
    TRY(deblur_image_new((int)unit->sides[0], (int)unit->sides[1], (int)unit->sides[2], &out->image, error));
    DeblurMetadata *metadata = out->image->metadata;
    out->image->depth = unit->bitpix == BYTE_IMG && type == BYTE_IMG      ? 8
                        : unit->bitpix == SHORT_IMG && type == USHORT_IMG ? 16
                                                                          : 32;
    metadata->fits.bitpix = unit->bitpix;
    metadata->is_double = unit->bitpix == DOUBLE_IMG;
    metadata->voids.are_kept = true;
    TRY(read_values(file, type, out->image, error));
    fits_read_cards(file, &metadata->fits.cards, &code);
    metadata->fits.is_bottom_up = strstr(buffer_text(&metadata->fits.cards), "ROWORDER= 'BOTTOM-UP") != NULL;
    fits_get_num_hdus(file, &units, &ignored);
    const int own_units = 1 + (fits_get_hdu_num(file, &here) > 1);
    if (units > own_units + fits_read_distortion(file, &metadata->fits, &code))
        add_loss(&metadata->losses, "the FITS file's other header and data units were dropped");
    return fits_status(code, failing, error);
}

/* `bytes` is padded to whole blocks. Without `is_whole`, it only checks the first picture's header, and sets
 * *end. */
static DeblurStatus read_file(const unsigned char *bytes, size_t size, bool is_whole, Decoded *out,
                              double *end, DeblurError *error)
{
    fitsfile *file = NULL;
    void *memory = (void *)bytes;
    size_t padded = (size + FITS_BLOCK - 1) / FITS_BLOCK * FITS_BLOCK;
    int code = size < FITS_BLOCK ? END_OF_FILE : 0, ignored = 0;
    Unit unit = {0};
    pthread_mutex_lock(&fits_lock);
    fits_open_memfile(&file, "picture", READONLY, &memory, &padded, 0, NULL, &code);
    DeblurStatus status = code ? fits_status(code, failing, error) : find_picture(file, &unit, error);
    if (!status)
        status = check_picture(file, &unit, out->pixel_limit, error);
    if (!status && is_whole)
        status = read_picture(file, &unit, size, out, error);
    else if (!status)
        *end = end_of_data(file, &unit, &ignored);
    if (file)
        fits_close_file(file, &ignored);
    pthread_mutex_unlock(&fits_lock);
    return status;
}

static DeblurStatus read_padded(Buffer *contents, bool is_whole, Decoded *out, double *end,
                                DeblurError *error)
{
    const size_t size = contents->size;
    unsigned char *padding = buffer_extend(contents, FITS_BLOCK);
    if (!padding)
        return FAIL_MEMORY(error);
    memset(padding, 0, FITS_BLOCK);
    return read_file(contents->bytes, size, is_whole, out, end, error);
}

/* A small file can unpack to a vast one, so its first header says how far to go. Other units may follow, such
 * as masks and errors. */
static DeblurStatus read_packed(const unsigned char *bytes, size_t size, Buffer *contents, Decoded *out,
                                DeblurError *error)
{
    const double headers = 1e6, most_units = 64, slack = 64e6;
    double end = 0;
    TRY(gunzip(bytes, size, headers, contents, error));
    if (strncmp(buffer_text(contents), "SIMPLE  =", 9) != 0)
        return FAIL(error, DEBLUR_ERROR_DATA,
                    "this gzip file holds no FITS picture; unpack it first: gunzip FILE");
    if (read_padded(contents, false, out, &end, error) == DEBLUR_ERROR_LIMIT)
        return DEBLUR_ERROR_LIMIT;
    TRY(gunzip(bytes, size, most_units * end + slack, contents, error));
    if ((double)contents->size > most_units * end + slack)
        return FAIL(error, DEBLUR_ERROR_LIMIT,
                    "this gzip file holds far more than its first picture; unpack it first: gunzip FILE");
    return read_padded(contents, true, out, NULL, error);
}

DeblurStatus decode_fits(const unsigned char *bytes, size_t size, Decoded *out, DeblurError *error)
{
    if (!is_gzip(bytes, size) && size % FITS_BLOCK == 0)
        return read_file(bytes, size, true, out, NULL, error);
    Buffer contents = {0};
    if (!is_gzip(bytes, size))
        buffer_append(&contents, bytes, size);
    const DeblurStatus status = is_gzip(bytes, size) ? read_packed(bytes, size, &contents, out, error)
                                                     : read_padded(&contents, true, out, NULL, error);
    buffer_free(&contents);
    return status;
}
