#include "format/exif.h"

#include <string.h>

enum {
    TAG_INTEROPERABILITY_INDEX = 1,
    TAG_ORIENTATION = 274,
    TAG_X_RESOLUTION = 282,
    TAG_Y_RESOLUTION = 283,
    TAG_RESOLUTION_UNIT = 296,
    TAG_MAKER_NOTE = 37500,
    TAG_INTEROPERABILITY_DIRECTORY = 40965,
};

static double rational_tag(const Tags *tags, unsigned id)
{
    Tag tag;
    return find_tag(tags, first_directory(tags), id, &tag) && tag.type == TYPE_RATIONAL
               ? rational_at(tags, tag.value)
               : 0;
}

int exif_orientation(const Buffer *exif)
{
    const Tags tags = tags_view(exif->bytes, exif->size);
    const uint64_t orientation = integer_tag(&tags, first_directory(&tags), TAG_ORIENTATION);
    return orientation >= 1 && orientation <= 8 ? (int)orientation : 1;
}

void exif_read_resolution(DeblurMetadata *metadata)
{
    enum { NO_UNIT = 1, CENTIMETRE = 3 };
    const Tags tags = tags_view(metadata->exif.bytes, metadata->exif.size);
    const uint64_t unit = integer_tag(&tags, first_directory(&tags), TAG_RESOLUTION_UNIT);
    const double across = rational_tag(&tags, TAG_X_RESOLUTION), down = rational_tag(&tags, TAG_Y_RESOLUTION);
    if (unit == NO_UNIT || across <= 0 || down <= 0)
        return;
    metadata->resolution_x = across * (unit == CENTIMETRE ? 2.54 : 1);
    metadata->resolution_y = down * (unit == CENTIMETRE ? 2.54 : 1);
    metadata->resolution_in_inches = true;
}

bool exif_says_adobe_rgb(const Buffer *exif)
{
    const Tags tags = tags_view(exif->bytes, exif->size);
    const uint64_t details = integer_tag(&tags, first_directory(&tags), TAG_EXIF_DIRECTORY);
    const uint64_t interoperability = integer_tag(&tags, details, TAG_INTEROPERABILITY_DIRECTORY);
    Tag index;
    return find_tag(&tags, interoperability, TAG_INTEROPERABILITY_INDEX, &index) && index.value_size >= 3 &&
           memcmp(tags.bytes + index.value, "R03", 3) == 0;
}

bool exif_has_maker_note(const Buffer *exif)
{
    const Tags tags = tags_view(exif->bytes, exif->size);
    Tag note;
    return find_tag(&tags, integer_tag(&tags, first_directory(&tags), TAG_EXIF_DIRECTORY), TAG_MAKER_NOTE,
                    &note);
}
