#include "image/foreign.h"

#include <string.h>
#include <strings.h>

#include "core/file.h"
#include "core/numeric.h"

static const char raw[] = "camera raw", develop[] = "dcraw -T -6 -w FILE";
static const char magick[] = "convert FILE out.png";

static const struct {
    size_t offset, size;
    const char *magic, *name, *command;
} foreign[] = {
    {MAGIC(4, "ftypcrx "), raw, "darktable-cli FILE out.tif"},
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
    {MAGIC(0, "II*\0\x10\0\0\0CR"), raw, develop},
    {MAGIC(6, "HEAPCCDR"), raw, develop},
    {MAGIC(0, "FUJIFILM"), raw, develop},
    {MAGIC(0, "IIRO"), raw, develop},
    {MAGIC(0, "IIRS"), raw, develop},
    {MAGIC(0, "IIU\0"), raw, develop},
};

static DeblurStatus refuse(const char *name, const char *command, DeblurError *error)
{
    return FAIL(error, DEBLUR_ERROR_DATA, "deblur does not read %s files; %s it first: %s", name,
                name == raw ? "develop" : "convert", command);
}

DeblurStatus refuse_foreign_format(const unsigned char *bytes, size_t size, DeblurError *error)
{
    for (int k = 0; k < LENGTH(foreign); k++)
        if (size >= foreign[k].offset + foreign[k].size &&
            memcmp(bytes + foreign[k].offset, foreign[k].magic, foreign[k].size) == 0)
            return refuse(foreign[k].name, foreign[k].command, error);
    return DEBLUR_OK;
}

DeblurStatus refuse_camera_raw(DeblurError *error)
{
    return refuse(raw, develop, error);
}

bool has_foreign_ending(const char *path)
{
    static const char *const endings[] = {".jxl", ".jp2", ".gif", ".bmp", ".psd", ".exr",
                                          ".pgm", ".ppm", ".dng", ".cr2", ".cr3", ".nef",
                                          ".arw", ".raf", ".orf", ".rw2", ".pef", ".srw"};
    for (int k = 0; k < LENGTH(endings); k++)
        if (strcasecmp(path_ending(path), endings[k]) == 0)
            return true;
    return false;
}
