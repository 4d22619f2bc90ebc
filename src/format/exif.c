#include "format/exif.h"

#include <string.h>

#include "core/numeric.h"
#include "format/codecs.h"
#include "format/tags.h"
#include "format/tiff_layout.h"

enum {
    TAG_INTEROPERABILITY_INDEX = 1,
    TAG_WIDTH = 256,
    TAG_HEIGHT = 257,
    TAG_DESCRIPTION = 270,
    TAG_ORIENTATION = 274,
    TAG_X_RESOLUTION = 282,
    TAG_Y_RESOLUTION = 283,
    TAG_RESOLUTION_UNIT = 296,
    TAG_TIE_POINTS = 33922,
    TAG_MAP_MATRIX = 34264,
    TAG_EXIF_DIRECTORY = 34665,
    TAG_GPS_DIRECTORY = 34853,
    TAG_MAKER_NOTE = 37500,
    TAG_PIXEL_WIDTH = 40962,
    TAG_PIXEL_HEIGHT = 40963,
    TAG_INTEROPERABILITY_DIRECTORY = 40965,
    MAX_COPIED_BYTES = 1 << 24, /* entries can point at the same bytes, so a copy could grow without bound */
    LARGEST_MAKER_NOTE = 40000, /* a larger one may hold a preview that is not a JPEG */
};

/* Of a first directory: the title, make, model, software, date, artist, computer, white point, primaries,
 * rating, copyright, and the fields of Windows. Its other tags describe the old samples, or may hold a
 * preview. */
static const unsigned descriptive_tags[] = {269, 270,   271,   272,   285,   305,   306,   315,   316,  318,
                                            319, 18246, 18249, 33432, 40091, 40092, 40093, 40094, 40095};
/* GeoTIFF's scale, tie points, matrix and keys, and GDAL's value for no data. */
static const unsigned map_tags[] = {33550, TAG_TIE_POINTS, TAG_MAP_MATRIX, 34735, 34736, 34737, 42113};
/* The resolution and the place of the chroma samples, of which a TIFF file has its own. */
static const unsigned layout_tags[] = {TAG_X_RESOLUTION, TAG_Y_RESOLUTION, TAG_RESOLUTION_UNIT, 531};

static bool is_among(unsigned id, const unsigned *ids, int count)
{
    while (count > 0 && ids[count - 1] != id)
        count--;
    return count > 0;
}

static double rational_tag(const Tags *tags, unsigned id)
{
    Tag tag;
    if (!find_tag(tags, first_directory(tags), id, &tag) || tag.type != TYPE_RATIONAL)
        return 0;
    const uint64_t denominator = tags_get(tags, tag.value + 4, 4);
    return denominator ? (double)tags_get(tags, tag.value, 4) / (double)denominator : 0;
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

static bool starts_with(const Tags *tags, const Tag *tag, const char *text)
{
    return tag->value_size >= strlen(text) && memcmp(tags->bytes + tag->value, text, strlen(text)) == 0;
}

bool exif_says_adobe_rgb(const Buffer *exif)
{
    const Tags tags = tags_view(exif->bytes, exif->size);
    const uint64_t details = integer_tag(&tags, first_directory(&tags), TAG_EXIF_DIRECTORY);
    Tag tag;
    return find_tag(&tags, integer_tag(&tags, details, TAG_INTEROPERABILITY_DIRECTORY),
                    TAG_INTEROPERABILITY_INDEX, &tag) &&
           starts_with(&tags, &tag, "R03");
}

/* A copy is made tag by tag, so that nothing which no tag names comes along. */
typedef struct Copy {
    Tags from;
    Buffer *out;
    const DeblurImage *image; /* that it is to describe; NULL: as it is */
    bool for_tiff, keeps_note, needs_resolution;
    size_t budget;
    ExifLosses losses;
} Copy;

static bool holds_jpeg(const Tags *tags, const Tag *tag)
{
    return tag->value_size > 100 && memmem(tags->bytes + tag->value, tag->value_size, "\xff\xd8\xff", 3);
}

static double get_double(const Copy *copy, size_t offset)
{
    const Tags written = {copy->out->bytes, copy->out->size, copy->from.big_endian};
    const uint64_t bits = tags_get(&written, offset, sizeof bits);
    double value;
    memcpy(&value, &bits, sizeof value);
    return value;
}

static void add_to_double(const Copy *copy, size_t offset, double change)
{
    const double value = get_double(copy, offset) + change;
    uint64_t bits;
    memcpy(&bits, &value, sizeof bits);
    tags_put(copy->out->bytes + offset, sizeof bits, copy->from.big_endian, bits);
}

/* A crop keeps its place on the map. */
static void move_on_map(const Copy *copy, const Tag *tag, size_t offset)
{
    const size_t size = sizeof(double);
    const double origin[2] = {copy->image->metadata->origin_x, copy->image->metadata->origin_y};
    for (size_t axis = 0; tag->type == TYPE_DOUBLE && !copy->out->failed && axis < 2; axis++) {
        for (size_t point = 0; tag->id == TAG_TIE_POINTS && point + 6 <= tag->count; point += 6)
            add_to_double(copy, offset + (point + axis) * size, -origin[axis]);
        const size_t row = offset + 4 * axis * size;
        if (tag->id == TAG_MAP_MATRIX && tag->count == 16)
            add_to_double(copy, row + 3 * size,
                          get_double(copy, row) * origin[0] + get_double(copy, row + size) * origin[1]);
    }
}

static void copy_tag(Copy *copy, Directory *directory, const Tag *tag)
{
    const unsigned id = tag->id;
    if (directory_has(directory, id) || tag->type > TYPE_DOUBLE || tag->value_size > copy->budget)
        return;
    if (id == TAG_MAKER_NOTE) {
        copy->losses.maker_note |= !copy->keeps_note;
        if (copy->keeps_note)
            tags_put(directory_add(directory, id, tag->type, tag->count), 4, directory->big_endian,
                     tag->value);
    } else if (copy->image &&
               (id == TAG_WIDTH || id == TAG_PIXEL_WIDTH || id == TAG_HEIGHT || id == TAG_PIXEL_HEIGHT)) {
        directory_add_integer(
            directory, id, TYPE_LONG,
            (uint64_t)(id == TAG_WIDTH || id == TAG_PIXEL_WIDTH ? copy->image->width : copy->image->height));
    } else if (id == TAG_ORIENTATION) {
        directory_add_integer(directory, id, TYPE_SHORT, 1);
    } else if (!holds_jpeg(&copy->from, tag)) {
        copy->budget -= tag->value_size;
        const size_t offset = directory_copy(directory, &copy->from, tag);
        if (copy->image)
            move_on_map(copy, tag, offset);
    }
}

/* NOLINTNEXTLINE(misc-no-recursion): two deep at most */
static void copy_subdirectory(Copy *copy, Directory *parent, uint64_t parent_source, unsigned id)
{
    const uint64_t source = integer_tag(&copy->from, parent_source, id);
    Directory directory = {.big_endian = parent->big_endian, .out = parent->out};
    Tag tag;
    for (size_t k = 0; k < count_tags(&copy->from, source); k++)
        if (read_tag(&copy->from, source, k, &tag) && tag.id != TAG_INTEROPERABILITY_DIRECTORY)
            copy_tag(copy, &directory, &tag);
    if (id == TAG_EXIF_DIRECTORY)
        copy_subdirectory(copy, &directory, source, TAG_INTEROPERABILITY_DIRECTORY);
    if (directory.count)
        directory_add_integer(parent, id, TYPE_LONG, directory_write(&directory));
}

static bool belongs(Copy *copy, const Tag *tag)
{
    const Tags *from = &copy->from;
    if (tag->id == TAG_DESCRIPTION)
        return !describes_layout((const char *)from->bytes + tag->value, tag->value_size);
    if (is_among(tag->id, map_tags, LENGTH(map_tags))) {
        copy->losses.map_place |= !copy->for_tiff;
        return copy->for_tiff;
    }
    const bool is_layout = is_among(tag->id, layout_tags, LENGTH(layout_tags)) || tag->id == TAG_WIDTH ||
                           tag->id == TAG_HEIGHT || tag->id == TAG_ORIENTATION;
    return is_layout ? !copy->for_tiff : is_among(tag->id, descriptive_tags, LENGTH(descriptive_tags));
}

/* Adds the tags to a first directory, writes it and links it from the header. */
static void finish_directory(Copy *copy, Directory *directory, uint64_t source)
{
    Tag tag;
    copy->budget = MAX_COPIED_BYTES;
    for (size_t k = 0; k < count_tags(&copy->from, source); k++)
        if (read_tag(&copy->from, source, k, &tag) && belongs(copy, &tag))
            copy_tag(copy, directory, &tag);
    copy_subdirectory(copy, directory, source, TAG_EXIF_DIRECTORY);
    copy_subdirectory(copy, directory, source, TAG_GPS_DIRECTORY);
    const size_t offset = directory_write(directory);
    if (!copy->out->failed)
        tags_put(copy->out->bytes + 4, 4, directory->big_endian, offset);
}

/* A maker's note counts its offsets from the start of the data, so it can only stay where it was. */
static void make_block(Copy *copy, uint64_t source)
{
    const size_t header = 8;
    Directory directory = {.big_endian = copy->from.big_endian, .out = copy->out};
    Tag note;
    buffer_append(copy->out, copy->from.big_endian ? "MM\0*\0\0\0" : "II*\0\0\0\0", header);
    copy->keeps_note =
        copy->keeps_note &&
        find_tag(&copy->from, integer_tag(&copy->from, source, TAG_EXIF_DIRECTORY), TAG_MAKER_NOTE, &note) &&
        note.value >= header && note.value_size > 8 && note.value_size <= LARGEST_MAKER_NOTE &&
        !holds_jpeg(&copy->from, &note);
    if (copy->keeps_note) {
        unsigned char *gap = buffer_extend(copy->out, note.value - header);
        if (gap)
            memset(gap, 0, note.value - header);
        buffer_append(copy->out, copy->from.bytes + note.value, note.value_size);
    }
    const DeblurMetadata *metadata = copy->needs_resolution ? copy->image->metadata : NULL;
    if (metadata && metadata->resolution_x > 0) {
        directory_add_rational(&directory, TAG_X_RESOLUTION, metadata->resolution_x);
        directory_add_rational(&directory, TAG_Y_RESOLUTION, metadata->resolution_y);
        directory_add_integer(&directory, TAG_RESOLUTION_UNIT, TYPE_SHORT,
                              1 + metadata->resolution_in_inches);
    }
    finish_directory(copy, &directory, source);
    if (!directory.count)
        buffer_free(copy->out);
}

ExifLosses exif_renew(const DeblurImage *image, ExifRoom room, Buffer *exif)
{
    Copy copy = {tags_view(image->metadata->exif.bytes, image->metadata->exif.size),
                 exif,
                 image,
                 room.for_tiff,
                 !room.for_tiff,
                 room.needs_resolution};
    make_block(&copy, first_directory(&copy.from));
    if (exif->size > room.largest) {
        buffer_free(exif);
        copy.keeps_note = false;
        make_block(&copy, first_directory(&copy.from));
    }
    return copy.losses;
}

void exif_from_tiff(const unsigned char *bytes, size_t size, uint64_t directory, DeblurMetadata *metadata)
{
    Copy copy = {tags_view(bytes, size), &metadata->exif, .for_tiff = true};
    make_block(&copy, directory);
    if (copy.losses.maker_note)
        metadata_lose(metadata, LOST_MAKER_NOTE);
}

void exif_into_tiff(const Buffer *exif, Buffer *tiff)
{
    const Tags file = tags_view(tiff->bytes, tiff->size);
    Copy copy = {tags_view(exif->bytes, exif->size), tiff, .for_tiff = true};
    if (!copy.from.size || file.word != 4)
        return;
    Directory directory = {.big_endian = file.big_endian, .out = tiff};
    Tag tag;
    for (size_t k = 0; k < count_tags(&file, first_directory(&file)); k++)
        if (read_tag(&file, first_directory(&file), k, &tag))
            memcpy(directory_add(&directory, tag.id, tag.type, tag.count), file.bytes + tag.field, 4);
    finish_directory(&copy, &directory, first_directory(&copy.from));
}
