#include "cli/output_name.h"

#include <stdio.h>
#include <string.h>
#include <sys/stat.h>

#include "core/file.h"

const Format *format_of_file(const char *path)
{
    unsigned char start[16];
    FILE *file = fopen(path, "rbe");
    if (!file)
        return NULL;
    const size_t size = fread(start, 1, sizeof start, file);
    fclose(file);
    return format_by_content(start, size);
}

const char *output_ending(const char *path)
{
    struct stat about;
    const Format *format = format_by_ending(path);
    if (format && format->encode)
        return path_ending(path) + 1;
    if (!format && stat(path, &about) == 0 && S_ISREG(about.st_mode))
        format = packed_ending_length(path) ? format_by_id(FORMAT_FITS) : format_of_file(path);
    return format == format_by_id(FORMAT_FITS)                                         ? "fits"
           : format == format_by_id(FORMAT_TIFF) || format == format_by_id(FORMAT_RAW) ? "tif"
                                                                                       : "png";
}

void append_stem(Buffer *out, const char *path)
{
    buffer_append(out, path, strlen(path) - packed_ending_length(path));
    if (format_by_ending(buffer_text(out)))
        buffer_truncate(out, out->size - strlen(path_ending(buffer_text(out))));
}

void append_sharp_name(Buffer *out, const char *path, const char *ending)
{
    append_stem(out, path);
    buffer_printf(out, "-sharp.%s", ending);
}
