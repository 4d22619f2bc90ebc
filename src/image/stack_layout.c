#include "image/stack_layout.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "core/memory.h"
#include "core/numeric.h"
#include "core/options.h"

enum { TAG_IMAGEJ_LENGTHS = 50838, TAG_IMAGEJ_METADATA = 50839 };

static void append_tag_text(Buffer *text, const Tags *from, uint64_t directory, unsigned id)
{
    Tag tag;
    if (find_tag(from, directory, id, &tag))
        buffer_append(text, from->bytes + tag.value,
                      strnlen((const char *)from->bytes + tag.value, tag.value_size));
}

/* Replaces what lies between each `start` and the next `end`. Without a `value`, those two go too. */
static void replace_between(Buffer *text, const char *start, const char *end, const char *value)
{
    Buffer changed = {.failed = text->failed};
    const char *rest = buffer_text(text);
    for (const char *found, *stop;
         (found = strstr(rest, start)) && (stop = strstr(found + strlen(start), end));) {
        buffer_append(&changed, rest, (size_t)(found - rest));
        if (value)
            buffer_printf(&changed, "%s%s%s", start, value, end);
        rest = stop + strlen(end);
    }
    buffer_append_text(&changed, rest);
    buffer_free(text);
    *text = changed;
}

static bool names_several_files(const char *xml)
{
    static const char key[] = "FileName=\"";
    const char *first = strstr(xml, key);
    for (const char *other = first; other; other = strstr(other + 1, key))
        if (strncmp(first, other, strlen(key) + strcspn(first + strlen(key), "\"") + 1) != 0)
            return true;
    return false;
}

/* The pages are named by their file, so a reader would go back to the input for them. */
static void renew_ome(Buffer *xml, const DeblurImage *image, const DeblurOptions *options)
{
    char width[16], height[16];
    snprintf(width, sizeof width, "%d", image->width);
    snprintf(height, sizeof height, "%d", image->height);
    replace_between(xml, "<UUID", "</UUID>", NULL);
    if (options->crop.width) {
        replace_between(xml, " SizeX=\"", "\"", width);
        replace_between(xml, " SizeY=\"", "\"", height);
    }
    const char *pixels = strstr(buffer_text(xml), "<Pixels"),
               *type = pixels ? strstr(pixels, " Type=\"") : NULL;
    if (options->depth && type) {
        char old[32];
        snprintf(old, sizeof old, "%.*s", (int)(7 + strcspn(type + 7, "\"")), type);
        replace_between(xml, " SignificantBits=\"", "\"", NULL);
        replace_between(xml, old, "\"", NULL);
        replace_between(xml, "<Pixels", " ",
                        options->depth == 32   ? " Type=\"float\""
                        : options->depth == 16 ? " Type=\"uint16\""
                                               : " Type=\"uint8\"");
    }
}

/* Colour tables, ranges and labels. */
static bool copy_imagej_tags(const Tags *from, uint64_t directory, TIFF *tiff)
{
    static const TIFFFieldInfo fields[] = {
        {TAG_IMAGEJ_LENGTHS, TIFF_VARIABLE2, TIFF_VARIABLE2, TIFF_LONG, FIELD_CUSTOM, 1, 1, "ImageJLengths"},
        {TAG_IMAGEJ_METADATA, TIFF_VARIABLE2, TIFF_VARIABLE2, TIFF_BYTE, FIELD_CUSTOM, 1, 1,
         "ImageJMetadata"}};
    Tag lengths, data;
    if (!find_tag(from, directory, TAG_IMAGEJ_LENGTHS, &lengths) || lengths.type != TYPE_LONG ||
        !find_tag(from, directory, TAG_IMAGEJ_METADATA, &data))
        return true;
    uint32_t *values = allocate(lengths.count, sizeof *values);
    for (size_t k = 0; values && k < lengths.count; k++)
        values[k] = (uint32_t)tags_get(from, lengths.value + 4 * k, 4);
    const bool sound =
        values && TIFFMergeFieldInfo(tiff, fields, LENGTH(fields)) == 0 &&
        TIFFSetField(tiff, TAG_IMAGEJ_LENGTHS, (uint32_t)lengths.count, values) &&
        TIFFSetField(tiff, TAG_IMAGEJ_METADATA, (uint32_t)data.value_size, from->bytes + data.value);
    free(values);
    return sound;
}

static void renew_description(Buffer *text, const DeblurImage *image, const DeblurOptions *options)
{
    const bool is_ome = strstr(buffer_text(text), "<OME") != NULL,
               is_shape = strncmp(buffer_text(text), "{\"shape\"", 8) == 0;
    if ((is_ome && names_several_files(buffer_text(text))) || (is_shape && options->crop.width)) {
        note(options, "the stack's description of its layout no longer holds, and was dropped");
        buffer_truncate(text, 0);
    } else if (is_ome) {
        renew_ome(text, image, options);
    }
}

DeblurStatus stack_copy_layout(const Tags *from, uint64_t directory, const DeblurImage *image,
                               const DeblurOptions *options, TIFF *tiff, DeblurError *error)
{
    static const unsigned texts[] = {TIFFTAG_IMAGEDESCRIPTION, TIFFTAG_MAKE,     TIFFTAG_MODEL,
                                     TIFFTAG_SOFTWARE,         TIFFTAG_DATETIME, TIFFTAG_ARTIST,
                                     TIFFTAG_COPYRIGHT};
    bool sound = copy_imagej_tags(from, directory, tiff);
    for (int k = 0; sound && k < LENGTH(texts); k++) {
        Buffer text = {0};
        append_tag_text(&text, from, directory, texts[k]);
        if (texts[k] == TIFFTAG_IMAGEDESCRIPTION)
            renew_description(&text, image, options);
        sound = !text.failed && (!text.size || TIFFSetField(tiff, texts[k], buffer_text(&text)));
        buffer_free(&text);
    }
    return sound ? DEBLUR_OK : FAIL_MEMORY(error);
}
