/* Unsigned 8-bit and 16-bit samples are pictures of that depth. All others are floats, in their physical
 * units. The rows keep the array's order. */
#include <fitsio.h>
#include <pthread.h>
#include <stdlib.h>
#include <string.h>

#include "core/memory.h"
#include "core/numeric.h"
#include "image/codecs.h"
#include "image/rows.h"
#include "image/seal.h"

#define SEAL_KEY "DEBLUR"

enum { CARD = 80, BLOCK = 2880 };

/* cfitsio has a table of open files, and not every build guards it. Its calls do nothing once `code` is set.
 */
static pthread_mutex_t fits_lock = PTHREAD_MUTEX_INITIALIZER;

static DeblurStatus check(int code, const char *failing, DeblurError *error)
{
    char text[FLEN_STATUS];
    if (!code)
        return DEBLUR_OK;
    fits_get_errstatus(code, text);
    fits_clear_errmsg();
    return FAIL(error, DEBLUR_ERROR_DATA, "%s: %s", failing,
                code == END_OF_FILE || code == READ_ERROR ? "the file is truncated" : text);
}

static bool number_key(fitsfile *file, const char *key, double *value)
{
    int code = 0;
    return !fits_read_key(file, TDOUBLE, key, value, NULL, &code);
}

/* The first unit that has a picture. */
static void find_picture(fitsfile *file, int *bitpix, LONGLONG sides[4], int *code)
{
    for (int axes = 0, kind = IMAGE_HDU; !*code; fits_movrel_hdu(file, 1, &kind, code)) {
        if (kind == IMAGE_HDU && !fits_get_img_paramll(file, 4, bitpix, &axes, sides, code) && axes > 0) {
            sides[3] = axes > 4 ? 0 : sides[3];
            return;
        }
    }
}

static void read_header(fitsfile *file, int bitpix, DeblurMetadata *metadata, int *code)
{
    char *text = NULL;
    int cards, units = 0, here, ignored = 0;
    if (!fits_convert_hdr2str(file, 0, NULL, 0, &text, &cards, code))
        buffer_append_text(&metadata->fits.cards, text);
    fits_free_memory(text, &ignored);
    metadata->fits.bitpix = bitpix;
    fits_get_hdu_num(file, &here);
    fits_get_num_hdus(file, &units, &ignored);
    if (units > 1 + (here > 1 && fits_is_compressed_image(file, &ignored)))
        metadata_lose(metadata, "the FITS file's other header and data units were dropped");
}

static void scale_and_list_blanks(DeblurImage *image)
{
    for (int row = 0; row < image->channels * image->height; row++)
        for (int x = 0; x < image->width; x++) {
            float *sample = image->samples + at(x, row, image->width);
            *sample /= image_full_scale(image);
            if (isnan(*sample))
                buffer_append(&image->metadata->fits.blanks,
                              &(FitsBlank){x, row % image->height, row / image->height}, sizeof(FitsBlank));
        }
}

static DeblurStatus read_picture(fitsfile *file, size_t size, Decoded *out, DeblurError *error)
{
    static const char failing[] = "corrupt FITS";
    int code = 0, bitpix = 0, type = 0, any_blank;
    LONGLONG sides[4] = {1, 1, 1, 1}, start, data, end = 0;
    find_picture(file, &bitpix, sides, &code);
    if (code == END_OF_FILE)
        return FAIL(error, DEBLUR_ERROR_DATA, "the FITS file holds no picture, or is truncated");
    fits_get_img_equivtype(file, &type, &code);
    fits_get_hduaddrll(file, &start, &data, &end, &code);
    TRY(check(code, failing, error));
    if ((sides[2] != 1 && sides[2] != 3) || sides[3] != 1)
        return FAIL(
            error, DEBLUR_ERROR_DATA,
            "this FITS is a cube that is neither grey nor RGB; save its planes singly, or as a TIFF stack");
    TRY(image_check_header((uint32_t)fmin((double)sides[0], UINT32_MAX),
                           (uint32_t)fmin((double)sides[1], UINT32_MAX), (int)sides[2], out->pixel_limit,
                           error));
    TRY(check((size_t)end > size ? END_OF_FILE : 0, failing, error));
    TRY(deblur_image_new((int)sides[0], (int)sides[1], (int)sides[2], &out->image, error));
    DeblurImage *image = out->image;
    image->depth = bitpix == BYTE_IMG && type == BYTE_IMG      ? 8
                   : bitpix == SHORT_IMG && type == USHORT_IMG ? 16
                                                               : 32;
    fits_read_img(file, TFLOAT, 1, (LONGLONG)image_samples(image), &(float){NAN}, image->samples, &any_blank,
                  &code);
    read_header(file, bitpix, image->metadata, &code);
    scale_and_list_blanks(image);
    return check(code, failing, error);
}

DeblurStatus decode_fits(const unsigned char *bytes, size_t size, Decoded *out, DeblurError *error)
{
    fitsfile *file = NULL;
    void *memory = (void *)bytes;
    size_t whole_blocks = size / BLOCK * BLOCK;
    int code = whole_blocks ? 0 : END_OF_FILE, ignored = 0;
    pthread_mutex_lock(&fits_lock);
    fits_open_memfile(&file, "picture", READONLY, &memory, &whole_blocks, 0, NULL, &code);
    const DeblurStatus status =
        code ? check(code, "corrupt FITS", error) : read_picture(file, size, out, error);
    if (file)
        fits_close_file(file, &ignored);
    pthread_mutex_unlock(&fits_lock);
    return status;
}

/* Those that describe the old samples stay behind, and their scale too if the type changes. */
static void write_cards(fitsfile *file, const DeblurMetadata *metadata, bool keeps_type, int *code)
{
    static const char *const reference_keys[] = {"CRPIX1", "CRPIX2"};
    for (size_t start = 0; start + CARD <= metadata->fits.cards.size; start += CARD) {
        char card[FLEN_CARD] = {0};
        const int kind = fits_get_keyclass(memcpy(card, metadata->fits.cards.bytes + start, CARD));
        const bool is_scale = kind == TYP_SCAL_KEY || kind == TYP_NULL_KEY;
        if (is_scale ? keeps_type
                     : kind != TYP_STRUC_KEY && kind != TYP_CMPRS_KEY && kind != TYP_CKSUM_KEY &&
                           kind != TYP_RANG_KEY && !strstr(card, SEAL_WORDS))
            fits_write_record(file, card, code);
    }
    for (int axis = 0; axis < 2; axis++) { /* a crop keeps its place on the sky */
        const int origin = axis ? metadata->origin_y : metadata->origin_x;
        double pixel;
        if (origin && number_key(file, reference_keys[axis], &pixel))
            fits_modify_key_dbl(file, reference_keys[axis], pixel - origin, -15, "&", code);
    }
    fits_set_hdustruc(file, code);
}

/* The physical values that the file's integers can hold, without the one that marks a blank. */
static void find_range(fitsfile *file, int bitpix, double range[2], bool *has_blank)
{
    double scale = 1, zero = 0, blank;
    const double half = ldexp(1, min_int(bitpix, 53) - 1),
                 ends[2] = {bitpix == BYTE_IMG ? 0 : -half, bitpix == BYTE_IMG ? UINT8_MAX : half - 1};
    number_key(file, "BSCALE", &scale);
    number_key(file, "BZERO", &zero);
    *has_blank = number_key(file, "BLANK", &blank);
    for (int k = 0; k < 2; k++)
        range[scale < 0 ? 1 - k : k] =
            zero + scale * (ends[k] + (*has_blank && blank == ends[k] ? 1 - 2 * k : 0));
}

static void write_samples(fitsfile *file, const DeblurImage *image, int bitpix, double scale, double *row,
                          int *code)
{
    const DeblurMetadata *metadata = image->metadata;
    double range[2] = {-INFINITY, INFINITY};
    bool has_blank = true;
    if (bitpix > 0)
        find_range(file, bitpix, range, &has_blank);
    for (int y = 0; y < image->channels * image->height; y++) {
        for (int x = 0; x < image->width; x++) {
            const double value = scale * image->samples[at(x, y, image->width)];
            row[x] = isnan(value) && bitpix > 0
                         ? range[0]
                         : clamp(bitpix > 0 && scale > 1 ? round(value) : value, range[0], range[1]);
        }
        fits_write_img(file, TDOUBLE, 1 + at(0, y, image->width), image->width, row, code);
    }
    const FitsBlank *blanks = (const FitsBlank *)metadata->fits.blanks.bytes;
    for (size_t k = 0; has_blank && k < metadata->fits.blanks.size / sizeof *blanks; k++) {
        const int x = blanks[k].x - metadata->origin_x, y = blanks[k].y - metadata->origin_y;
        if (region_holds(image_region(image), x, y))
            fits_write_null_img(file, 1 + at(x, blanks[k].channel * image->height + y, image->width), 1,
                                code);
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
    size_t size = BLOCK;
    void *memory = allocate(size, 1);
    double *row = allocate((size_t)image->width, sizeof *row);
    fitsfile *file = NULL;
    LONGLONG sides[] = {image->width, image->height, image->channels}, start, data, end = 0;
    int code = memory && row ? 0 : MEMORY_ALLOCATION;
    pthread_mutex_lock(&fits_lock);
    if (!code && !fits_create_memfile(&file, &memory, &size, (size_t)1000 * BLOCK, realloc, &code)) {
        fits_create_imgll(file, type, image->channels == 1 ? 2 : 3, sides, &code);
        fits_write_key_str(file, SEAL_KEY, BLANK_SEAL, NULL, &code);
        write_cards(file, metadata, keeps_type, &code);
        write_samples(file, image, type == USHORT_IMG ? SHORT_IMG : type,
                      top * count_scale(image, how->depth), row, &code);
        fits_get_hduaddrll(file, &start, &data, &end, &code);
        fits_close_file(file, &code);
    }
    const DeblurStatus status = check(code, "cannot encode FITS", error);
    pthread_mutex_unlock(&fits_lock);
    if (!status)
        buffer_append(out, memory, (size_t)end);
    free(memory);
    free(row);
    return status;
}
