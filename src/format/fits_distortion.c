/* World coordinates can have tables of distortion (Calabretta et al., 2004) and of coordinates (Greisen et
 * al., 2006) in extensions. A header that names a missing one cannot be read. */
#include <string.h>

#include "format/fits.h"

static bool is_distortion_table(const char *name)
{
    return strcmp(name, "WCSDVARR") == 0 || strcmp(name, "D2IMARR") == 0;
}

/* By a key such as PS1_0. */
static bool is_coordinate_table(const char *name, const Buffer *cards)
{
    const size_t value = strlen("PS1_0   = '"), length = strlen(name);
    for (size_t start = 0; length && length < FITS_CARD - value && start < cards->size; start += FITS_CARD) {
        const char *card = buffer_text(cards) + start;
        if (strncmp(card, "PS", 2) == 0 && strncmp(card + 3, "_0", 2) == 0 &&
            strncmp(card + value, name, length) == 0)
            return true;
    }
    return false;
}

int fits_read_distortion(fitsfile *file, FitsHeader *header, int *code)
{
    FitsOutput tables;
    int count = 0, end = 0;
    fits_output_begin(&tables, code);
    fits_create_img(tables.file, BYTE_IMG, 0, NULL, code);
    for (int unit = 2; !*code && !fits_movabs_hdu(file, unit, NULL, &end); unit++) {
        char name[FLEN_VALUE] = "";
        fits_text(file, "EXTNAME", name);
        if (is_distortion_table(name) || is_coordinate_table(name, &header->cards)) {
            fits_copy_hdu(file, tables.file, 0, code);
            count++;
        }
    }
    fits_clear_errmsg();
    fits_output_finish(&tables, &header->distortion, code);
    if (!count)
        buffer_free(&header->distortion);
    return count;
}

void fits_write_distortion(fitsfile *file, const DeblurMetadata *metadata, int *code)
{
    fitsfile *tables = NULL;
    void *memory = metadata->fits.distortion.bytes;
    size_t size = metadata->fits.distortion.size;
    if (!size || *code || fits_open_memfile(&tables, "tables", READONLY, &memory, &size, 0, NULL, code))
        return;
    for (int unit = 2, end = 0; !*code && !fits_movabs_hdu(tables, unit, NULL, &end); unit++) {
        char name[FLEN_VALUE] = "";
        fits_text(tables, "EXTNAME", name);
        fits_copy_hdu(tables, file, 0, code);
        /* These say which pixel of the picture a table starts at. */
        if (is_distortion_table(name)) {
            fits_add_to_key(file, "CRVAL1", -metadata->origin_x, code);
            fits_add_to_key(file, "CRVAL2", -metadata->origin_y, code);
        }
    }
    fits_clear_errmsg();
    fits_close_file(tables, code);
}
