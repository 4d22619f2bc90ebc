#include "format/foreign.h"

#include <string.h>
#include <strings.h>

#include "core/file.h"
#include "core/numeric.h"

static const char magick[] = "convert FILE out.png";

static const struct {
    size_t offset, size;
    const char *magic, *name, *command;
} foreign[] = {
    {MAGIC(4, "ftyp"), "video", "ffmpeg -i FILE -frames:v 1 out.png"},

    {MAGIC(0, "\xff\x0a"), "JPEG XL", "djxl FILE out.png"},
    {MAGIC(4, "JXL "), "JPEG XL", "djxl FILE out.png"},
    {MAGIC(4, "jP  "), "JPEG 2000", magick},
    {MAGIC(0, "\xff\x4f\xff\x51"), "JPEG 2000", magick},
    {MAGIC(0, "GIF8"), "GIF", magick},
    {MAGIC(0, "BM"), "BMP", magick},
    {MAGIC(0, "8BPS"), "Photoshop", "convert 'FILE[0]' out.png"},
    {MAGIC(0, "v/1\x01"), "OpenEXR", "oiiotool FILE -d float -o out.tif"},

    {MAGIC(0, "%PDF"), "PDF", "pdftoppm -png FILE out"},
    {MAGIC(0, "P2"), "Netpbm (PGM)", magick},
    {MAGIC(0, "P3"), "Netpbm (PPM)", magick},
    {MAGIC(0, "P4"), "Netpbm (PBM)", magick},
    {MAGIC(0, "P5"), "Netpbm (PGM)", magick},
    {MAGIC(0, "P6"), "Netpbm (PPM)", magick},
};

DeblurStatus refuse_foreign_format(const unsigned char *bytes, size_t size, DeblurError *error)
{
    for (int k = 0; k < LENGTH(foreign); k++)
        if (size >= foreign[k].offset + foreign[k].size &&
            memcmp(bytes + foreign[k].offset, foreign[k].magic, foreign[k].size) == 0)
            return FAIL(error, DEBLUR_ERROR_DATA, "deblur does not read %s files; convert it first: %s",
                        foreign[k].name, foreign[k].command);
    return DEBLUR_OK;
}

bool has_foreign_ending(const char *path)
{
    static const char *const endings[] = {".jxl", ".jp2", ".gif", ".bmp", ".psd", ".exr", ".pgm", ".ppm"};
    for (int k = 0; k < LENGTH(endings); k++)
        if (strcasecmp(path_ending(path), endings[k]) == 0)
            return true;
    return false;
}
