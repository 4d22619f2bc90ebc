#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "core/numeric.h"
#include "format/fits.h"
#include "format/seal.h"

enum { KEY = 8 };

pthread_mutex_t fits_lock = PTHREAD_MUTEX_INITIALIZER;

DeblurStatus fits_status(int code, const char *failing, DeblurError *error)
{
    char text[FLEN_STATUS];
    if (!code)
        return DEBLUR_OK;
    fits_get_errstatus(code, text);
    fits_clear_errmsg();
    return FAIL(error, DEBLUR_ERROR_DATA, "%s: %s", failing,
                code == END_OF_FILE || code == READ_ERROR ? "the file is truncated" : text);
}

bool fits_number(fitsfile *file, const char *key, double *value)
{
    int code = 0;
    double found;
    if (!fits_read_key(file, TDOUBLE, key, &found, NULL, &code))
        *value = found;
    return !code;
}

bool fits_text(fitsfile *file, const char *key, char value[FLEN_VALUE])
{
    int code = 0;
    char found[FLEN_VALUE];
    if (!fits_read_key(file, TSTRING, key, found, NULL, &code))
        memcpy(value, found, FLEN_VALUE);
    return !code;
}

/* Also the range of the old samples, and the comments that cfitsio adds by itself. */
static bool describes_storage(char *card)
{
    static const char *const starts[] = {
        "TTYPE", "TUNIT", "INHERIT ", "ZHECKSUM", "ZDATASUM", "NEXTEND ", "EXTNAME = 'COMPRESSED_IMAGE"};
    for (int k = 0; k < LENGTH(starts); k++)
        if (strncmp(card, starts[k], strlen(starts[k])) == 0)
            return true;
    const int kind = fits_get_keyclass(card);
    return kind == TYP_STRUC_KEY || kind == TYP_CMPRS_KEY || kind == TYP_CKSUM_KEY || kind == TYP_RANG_KEY ||
           strstr(card, SEAL_WORDS);
}

static bool describes_scale(char *card)
{
    return fits_get_keyclass(card) == TYP_SCAL_KEY || fits_get_keyclass(card) == TYP_NULL_KEY;
}

/* Comments have no value, and a long key is told by all that stands before its sign. */
static bool has_key_of(const Buffer *cards, size_t size, const char *card)
{
    const bool is_long = strncmp(card, "HIERARCH", KEY) == 0;
    for (size_t start = 0; (is_long || card[KEY] == '=') && start < size; start += FITS_CARD)
        if (memcmp(cards->bytes + start, card, is_long ? strcspn(card, "=") : KEY) == 0)
            return true;
    return false;
}

static void append_cards(fitsfile *file, bool are_inherited, Buffer *cards, int *code)
{
    const size_t own_size = cards->size;
    bool is_kept = false;
    int count = 0;
    fits_get_hdrspace(file, &count, NULL, code);
    for (int k = 1; k <= count && !*code; k++) {
        char text[FLEN_CARD] = "", card[FLEN_CARD];
        fits_read_record(file, k, text, code);
        snprintf(card, sizeof card, "%-80s", text);
        if (strncmp(card, "CONTINUE", KEY) != 0)
            is_kept = !describes_storage(card) &&
                      !(are_inherited && (describes_scale(card) || has_key_of(cards, own_size, card)));
        if (is_kept)
            buffer_append(cards, card, FITS_CARD);
    }
}

void fits_read_cards(fitsfile *file, Buffer *cards, int *code)
{
    int here, axes = 0;
    char inherits[FLEN_VALUE] = "T";
    append_cards(file, false, cards, code);
    fits_text(file, "INHERIT", inherits);
    if (fits_get_hdu_num(file, &here) == 1 || *inherits == 'F')
        return;
    fits_movabs_hdu(file, 1, NULL, code);
    fits_get_img_dim(file, &axes, code);
    if (axes == 0)
        append_cards(file, true, cards, code);
    fits_movabs_hdu(file, here, NULL, code);
}

void fits_add_to_key(fitsfile *file, const char *key, double change, int *code)
{
    double value = 0;
    if (change != 0 && fits_number(file, key, &value))
        fits_modify_key_dbl(file, key, value + change, -15, "&", code);
}

/* IRAF's [x1:x2,y1:y2] counts from 1. One that the crop misses is taken out. */
static void crop_section(fitsfile *file, const char *key, DeblurRegion crop, int *code)
{
    char text[FLEN_VALUE] = "", *rest = text;
    int ends[4];
    if (!fits_text(file, key, text))
        return;
    for (int k = 0; k < LENGTH(ends); k++)
        ends[k] = (int)clamp((double)strtol(rest + (*rest != 0), &rest, 10), 0, DEBLUR_MAX_SIDE);
    const DeblurRegion part = region_intersect(
        crop, (DeblurRegion){ends[0] - 1, ends[2] - 1, ends[1] - ends[0] + 1, ends[3] - ends[2] + 1});
    const bool is_kept = *rest == ']' && part.width > 0 && part.height > 0;
    snprintf(text, sizeof text, "[%d:%d,%d:%d]", part.x - crop.x + 1, part.x - crop.x + part.width,
             part.y - crop.y + 1, part.y - crop.y + part.height);
    if (is_kept)
        fits_modify_key_str(file, key, text, "&", code);
    else
        fits_delete_key(file, key, code);
}

/* A crop keeps its place on the sky in every system of coordinates, and on the detector. */
static void move_origin(fitsfile *file, DeblurRegion crop, int *code)
{
    static const char *const sections[] = {"DATASEC", "TRIMSEC", "BIASSEC"};
    char key[FLEN_KEYWORD];
    for (int axis = 1; axis <= 2; axis++) {
        const int origin = axis == 1 ? crop.x : crop.y;
        for (const char *system = " ABCDEFGHIJKLMNOPQRSTUVWXYZ"; *system; system++) {
            snprintf(key, sizeof key, "CRPIX%d%.*s", axis, *system != ' ', system);
            fits_add_to_key(file, key, -origin, code);
        }
        fits_add_to_key(file, axis == 1 ? "LTV1" : "LTV2", -origin, code);
        fits_add_to_key(file, axis == 1 ? "CNPIX1" : "CNPIX2", origin, code);
    }
    for (int k = 0; k < LENGTH(sections); k++)
        crop_section(file, sections[k], crop, code);
}

void fits_write_cards(fitsfile *file, const DeblurImage *image, const Encoding *how, int *code)
{
    const DeblurMetadata *metadata = image->metadata;
    if (!how->is_stripped)
        fits_write_key_str(file, "DEBLUR", BLANK_SEAL, NULL, code);
    for (size_t start = 0; start + FITS_CARD <= metadata->fits.cards.size; start += FITS_CARD) {
        char card[FLEN_CARD] = {0};
        memcpy(card, metadata->fits.cards.bytes + start, FITS_CARD);
        const bool is_wanted = !how->is_stripped || strncmp(card, "ROWORDER", KEY) == 0;
        if (describes_scale(card) ? how->depth_is_own : is_wanted)
            fits_write_record(file, card, code);
    }
    if (image_is_cropped(image))
        move_origin(file, (DeblurRegion){metadata->origin_x, metadata->origin_y, image->width, image->height},
                    code);
}
