#include "format/boxes.h"

#include <string.h>

#include "core/numeric.h"
#include "format/hevc.h"
#include "format/tags.h"

enum { VERSION_AND_FLAGS = 4 };

typedef struct Box {
    uint64_t type, start, end; /* offsets; the second is of its contents, and 0 if there is no such box */
} Box;

/* One that runs past `end` is cut off there. */
static Box box_at(const Tags *file, uint64_t offset, uint64_t end)
{
    const uint64_t short_length = tags_get(file, offset, 4), header = short_length == 1 ? 16 : 8,
                   length = short_length == 1 ? tags_get(file, offset + 8, 8)
                            : short_length    ? short_length
                                              : end - offset;
    if (offset + header > end || length < header)
        return (Box){0};
    return (Box){offset + 4, offset + header, length > end - offset ? end : offset + length};
}

static bool is_type(const Tags *file, Box box, const char *type)
{
    return box.start && memcmp(file->bytes + box.type, type, 4) == 0;
}

static Box find_box(const Tags *file, Box parent, const char *type)
{
    Box box = box_at(file, parent.start, parent.end);
    while (box.start && !is_type(file, box, type))
        box = box_at(file, box.end, parent.end);
    return box;
}

/* A decoder may make do with part of its data. */
static bool is_cut_off(const Tags *file, Box box)
{
    const uint64_t length =
        box.start - box.type == 4 ? tags_get(file, box.type - 4, 4) : tags_get(file, box.type + 4, 8);
    return box.start && length > box.end - (box.type - 4);
}

/* `location` is the Chroma420SampleLocType of ITU-T H.273. Where a file states none, writers of still
 * pictures take the mean of the pixels. */
static ChromaGrid chroma_grid(bool is_half_wide, bool is_half_high, int location)
{
    static const float places[][2] = {{0, 0.5F}, {0.5F, 0.5F}, {0, 0}, {0.5F, 0}, {0, 1}, {0.5F, 1}};
    const float *place = places[location < 0 ? 1 : location];
    return (ChromaGrid){{1 + is_half_wide, 1 + is_half_high}, {place[0], place[1]}};
}

static void read_property(const Tags *file, Box property, BoxFacts *facts)
{
    static const int of_rotations[] = {1, 8, 3, 6}, of_mirrors[] = {4, 2},
                     of_av1_positions[] = {-1, 0, 2, -1};
    const uint64_t first = tags_get(file, property.start, 1);
    if (is_type(file, property, "av1C")) {
        const uint64_t flags = tags_get(file, property.start + 2, 1);
        facts->is_grey = flags & 16;
        facts->chroma = chroma_grid(flags & 8, flags & 4, of_av1_positions[flags % 4]);
    }
    if (is_type(file, property, "hvcC")) {
        enum { GREY, HALF_BOTH_WAYS, HALF_WIDE, FULL };
        const uint64_t format = tags_get(file, property.start + 16, 1) % 4;
        facts->is_grey = format == GREY;
        facts->chroma =
            chroma_grid(format != FULL, format == HALF_BOTH_WAYS,
                        hevc_chroma_location(file->bytes + property.start, property.end - property.start));
    }
    if ((is_type(file, property, "irot") || is_type(file, property, "imir")) &&
        facts->turn_count < LENGTH(facts->turns))
        facts->turns[facts->turn_count++] =
            is_type(file, property, "irot") ? of_rotations[first % 4] : of_mirrors[first % 2];
}

/* Each entry of the table is an item, and the places of its properties in the list, from 1. */
static void read_properties(const Tags *file, uint64_t item, Box table, Box list, BoxFacts *facts)
{
    const size_t item_size = tags_get(file, table.start, 1) ? 4 : 2,
                 place_size = 1 + tags_get(file, table.start + 3, 1) % 2;
    for (uint64_t entry = table.start + VERSION_AND_FLAGS + 4, count; entry + item_size < table.end;
         entry += item_size + 1 + count * place_size) {
        count = tags_get(file, entry + item_size, 1);
        if (tags_get(file, entry, item_size) != item)
            continue;
        for (uint64_t k = 0; k < count; k++) {
            uint64_t place = tags_get(file, entry + item_size + 1 + k * place_size, place_size) %
                             (1U << (8 * place_size - 1));
            Box property = place ? box_at(file, list.start, list.end) : (Box){0};
            while (property.start && --place)
                property = box_at(file, property.end, list.end);
            read_property(file, property, facts);
        }
        return;
    }
}

/* The first tile of a picture that is a grid of them; otherwise the picture itself. */
static uint64_t first_tile(const Tags *file, uint64_t item, Box references)
{
    const size_t size = tags_get(file, references.start, 1) ? 4 : 2;
    for (Box box = box_at(file, references.start + VERSION_AND_FLAGS, references.end); box.start;
         box = box_at(file, box.end, references.end))
        if (is_type(file, box, "dimg") && tags_get(file, box.start, size) == item)
            return tags_get(file, box.start + size + 2, size);
    return item;
}

BoxFacts boxes_take_turns(unsigned char *bytes, size_t size)
{
    const Tags file = {bytes, size, true};
    const Box whole = {.end = size};
    Box meta = find_box(&file, whole, "meta");
    BoxFacts facts = {is_cut_off(&file, meta) || is_cut_off(&file, find_box(&file, whole, "mdat")),
                      find_box(&file, whole, "moov").start != 0, find_box(&file, whole, "mpvd").start != 0};
    meta.start += VERSION_AND_FLAGS;
    const Box main = find_box(&file, meta, "pitm"), properties = find_box(&file, meta, "iprp"),
              list = find_box(&file, properties, "ipco");
    const uint64_t item =
        tags_get(&file, main.start + VERSION_AND_FLAGS, tags_get(&file, main.start, 1) ? 4 : 2);
    const Box table = find_box(&file, properties, "ipma");
    BoxFacts of_tile = {0};
    read_properties(&file, first_tile(&file, item, find_box(&file, meta, "iref")), table, list, &of_tile);
    read_properties(&file, item, table, list, &facts);
    facts.is_grey = of_tile.is_grey;
    facts.chroma = of_tile.chroma;
    for (Box box = box_at(&file, list.start, list.end); box.start; box = box_at(&file, box.end, list.end))
        if (is_type(&file, box, "irot") || is_type(&file, box, "imir"))
            memcpy(bytes + box.type, (const char[]){'f', 'r', 'e', 'e'}, 4);
    return facts;
}
