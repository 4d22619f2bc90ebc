#include "format/tiff_fields.h"

#include <string.h>

/* Its values follow it in this machine's byte order, with zeros up to a multiple of ALIGNMENT. */
typedef struct Field {
    uint32_t id, type, count, size; /* the last is of the whole record */
} Field;

enum { ALIGNMENT = sizeof(double), LARGEST_FIELD = 1 << 26 };

static void add_field(const Tags *from, const Tag *tag, Buffer *fields)
{
    const size_t each = tag->value_size / tag->count;
    const size_t size = sizeof(Field) + (tag->value_size / ALIGNMENT + 1) * ALIGNMENT;
    unsigned char *record = buffer_extend(fields, size);
    if (!record)
        return;
    memset(record, 0, size);
    memcpy(record, &(Field){tag->id, tag->type, (uint32_t)tag->count, (uint32_t)size}, sizeof(Field));
    unsigned char *values = record + sizeof(Field);
    for (size_t k = 0; k < tag->count; k++)
        if (tag->type == TYPE_RATIONAL) /* libtiff takes these as floats */
            ((float *)values)[k] = (float)rational_at(from, tag->value + k * each);
        else
            tags_put(values + k * each, each, __BYTE_ORDER__ == __ORDER_BIG_ENDIAN__,
                     tags_get(from, tag->value + k * each, each));
}

void tiff_fields_read(const Tags *from, uint64_t directory, const unsigned *ids, int count, Buffer *fields)
{
    Tag tag;
    for (int k = 0; k < count; k++)
        if (find_tag(from, directory, ids[k], &tag) && tag.value_size < LARGEST_FIELD &&
            (tag.type <= TYPE_RATIONAL || tag.type == TYPE_DOUBLE))
            add_field(from, &tag, fields);
}

static Field *field_at(const Buffer *fields, size_t start)
{
    return (Field *)(fields->bytes + start);
}

double *tiff_field_doubles(Buffer *fields, unsigned id, size_t *count)
{
    for (size_t start = 0; start < fields->size; start += field_at(fields, start)->size) {
        Field *field = field_at(fields, start);
        if (field->id == id && field->type == TYPE_DOUBLE) {
            *count = field->count;
            return (double *)(field + 1);
        }
    }
    *count = 0;
    return NULL;
}

static bool write_field(TIFF *tiff, Field field, const void *values)
{
    const bool is_text = field.type == TYPE_TEXT;
    const short any_count = is_text ? TIFF_VARIABLE : TIFF_VARIABLE2;
    const TIFFFieldInfo info = {field.id,     any_count, any_count, (TIFFDataType)field.type,
                                FIELD_CUSTOM, true,      !is_text,  "Copied"};
    if (!TIFFFindField(tiff, field.id, TIFF_ANY) && TIFFMergeFieldInfo(tiff, &info, 1) != 0)
        return false;
    const TIFFField *known = TIFFFindField(tiff, field.id, (TIFFDataType)field.type);
    if (!known)
        return true;
    if (TIFFFieldPassCount(known))
        return TIFFSetField(tiff, field.id, field.count, values);
    if (is_text || (field.count > 1 && (uint32_t)TIFFFieldWriteCount(known) == field.count))
        return TIFFSetField(tiff, field.id, values);
    if (field.type == TYPE_SHORT && TIFFFieldWriteCount(known) == 1)
        return TIFFSetField(tiff, field.id, *(const uint16_t *)values);
    return true;
}

bool tiff_fields_write(TIFF *tiff, const Buffer *fields)
{
    bool written = !fields->failed;
    for (size_t start = 0; written && start < fields->size; start += field_at(fields, start)->size)
        written = write_field(tiff, *field_at(fields, start), field_at(fields, start) + 1);
    return written;
}

bool tiff_write_text(TIFF *tiff, unsigned id, const char *text)
{
    return write_field(tiff, (Field){id, TYPE_TEXT, (uint32_t)strlen(text) + 1}, text);
}
