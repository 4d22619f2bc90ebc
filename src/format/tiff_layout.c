#include "format/tiff_layout.h"

#include <stdio.h>
#include <string.h>

#include "core/numeric.h"
#include "format/tiff_fields.h"

static const unsigned imagej_tags[] = {50838, 50839}; /* the lengths of its tables, and the tables */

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

static const char *ome_type(const Encoding *how)
{
    if (how->as_doubles)
        return " Type=\"double\"";
    return how->depth == 32 ? " Type=\"float\"" : how->depth == 16 ? " Type=\"uint16\"" : " Type=\"uint8\"";
}

/* The pages are named by their file, so a reader would go back to the input for them. */
static void renew_ome(Buffer *xml, const DeblurImage *image, const Encoding *how, bool is_resized)
{
    char width[16], height[16];
    snprintf(width, sizeof width, "%d", image->width);
    snprintf(height, sizeof height, "%d", image->height);
    replace_between(xml, "<UUID", "</UUID>", NULL);
    if (image->metadata->tiff.is_planar != how->is_planar)
        replace_between(xml, " Interleaved=\"", "\"", "true");
    if (is_resized) {
        replace_between(xml, " SizeX=\"", "\"", width);
        replace_between(xml, " SizeY=\"", "\"", height);
    }
    const char *pixels = strstr(buffer_text(xml), "<Pixels"),
               *type = pixels ? strstr(pixels, " Type=\"") : NULL;
    if ((!how->depth_is_own || !image->metadata->counts.bits) && type &&
        strncmp(type, ome_type(how), strlen(ome_type(how))) != 0) {
        char old[32];
        snprintf(old, sizeof old, "%.*s", (int)(7 + strcspn(type + 7, "\"")), type);
        replace_between(xml, " SignificantBits=\"", "\"", NULL);
        replace_between(xml, old, "\"", NULL);
        replace_between(xml, "<Pixels", " ", ome_type(how));
    }
}

bool describes_layout(const char *description, size_t size)
{
    return (size > 7 && memcmp(description, "ImageJ=", 7) == 0) || memmem(description, size, "<OME", 4) ||
           (size > 0 && *description == '{' && memmem(description, size, "\"shape\"", 7));
}

void tiff_layout_read(const Tags *from, uint64_t directory, TiffLayout *layout)
{
    const uint64_t samples = integer_tag(from, directory, TIFFTAG_SAMPLESPERPIXEL);
    layout->is_big_endian = from->big_endian;
    append_tag_text(&layout->description, from, directory, TIFFTAG_IMAGEDESCRIPTION);
    if (!describes_layout(buffer_text(&layout->description), layout->description.size)) {
        buffer_truncate(&layout->description, 0);
        return;
    }
    layout->is_planar = integer_tag(from, directory, TIFFTAG_PLANARCONFIG) == PLANARCONFIG_SEPARATE;
    layout->width = (int)integer_tag(from, directory, TIFFTAG_IMAGEWIDTH);
    layout->height = (int)integer_tag(from, directory, TIFFTAG_IMAGELENGTH);
    layout->samples = samples ? (int)samples : 1;
    tiff_fields_read(from, directory, imagej_tags, LENGTH(imagej_tags), &layout->imagej_fields);
}

static bool set_text(TIFF *tiff, unsigned id, Buffer *text)
{
    const bool sound = !text->failed && (!text->size || TIFFSetField(tiff, id, buffer_text(text)));
    buffer_free(text);
    return sound;
}

bool tiff_layout_write(TIFF *tiff, const DeblurImage *image, const Encoding *how)
{
    const TiffLayout *layout = &image->metadata->tiff;
    const char *old = buffer_text(&layout->description);
    const bool is_ome = strstr(old, "<OME") != NULL, is_shape = *old == '{',
               is_resized = image->width != layout->width || image->height != layout->height,
               has_other_samples = image->channels + (image->alpha != NULL) != layout->samples;
    Buffer text = {0};
    if ((is_ome && (names_several_files(old) || has_other_samples)) ||
        (is_shape && (is_resized || has_other_samples || layout->is_planar != how->is_planar)))
        note(&how->listener, "the file's description of its layout no longer holds, and was dropped");
    else
        buffer_append_text(&text, old);
    if (is_ome)
        renew_ome(&text, image, how, is_resized);
    if (is_shape) /* every page now has a directory */
        replace_between(&text, "\"truncated\": ", "e", "fals");
    return set_text(tiff, TIFFTAG_IMAGEDESCRIPTION, &text) && tiff_fields_write(tiff, &layout->imagej_fields);
}
