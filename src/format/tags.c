#include "format/tags.h"

#include <string.h>

#include "core/numeric.h"

uint64_t tags_get(const Tags *tags, uint64_t offset, size_t size)
{
    uint64_t value = 0;
    if (offset > tags->size || size > tags->size - offset)
        return 0;
    for (size_t k = 0; k < size; k++)
        value = value << 8 | tags->bytes[offset + (tags->big_endian ? k : size - 1 - k)];
    return value;
}

void tags_put(unsigned char *bytes, size_t size, bool big_endian, uint64_t value)
{
    for (size_t k = 0; k < size; k++, value >>= 8)
        bytes[big_endian ? size - 1 - k : k] = (unsigned char)value;
}

double tags_get_real(const Tags *tags, uint64_t offset, size_t size)
{
    const union {
        uint64_t bits;
        double value;
    } wide = {tags_get(tags, offset, size)};
    const union {
        uint32_t bits;
        float value;
    } narrow = {(uint32_t)wide.bits};
    return size == sizeof(double) ? wide.value : narrow.value;
}

Tags tags_view(const unsigned char *bytes, size_t size)
{
    const bool valid = size >= 8 && (memcmp(bytes, "II", 2) == 0 || memcmp(bytes, "MM", 2) == 0);
    Tags tags = {bytes, valid ? size : 0, valid && bytes[0] == 'M', 4};
    if (tags_get(&tags, 2, 2) == 43)
        tags.word = 8;
    return tags;
}

uint64_t first_directory(const Tags *tags)
{
    return tags_get(tags, tags->word, tags->word);
}

static uint64_t entry_offset(const Tags *tags, uint64_t directory, uint64_t index)
{
    return directory + (tags->word == 4 ? 2 : 8) + index * (4 + 2 * tags->word);
}

size_t count_tags(const Tags *tags, uint64_t directory)
{
    const uint64_t count = directory ? tags_get(tags, directory, tags->word == 4 ? 2 : 8) : 0;
    return count < MAX_TAGS ? (size_t)count : MAX_TAGS;
}

uint64_t next_directory(const Tags *tags, uint64_t directory)
{
    return tags_get(
        tags, entry_offset(tags, directory, tags_get(tags, directory, tags->word == 4 ? 2 : 8) & UINT16_MAX),
        tags->word);
}

bool directory_is_whole(const Tags *tags, uint64_t directory)
{
    return directory < tags->size && entry_offset(tags, directory, count_tags(tags, directory)) <= tags->size;
}

bool read_tag(const Tags *tags, uint64_t directory, size_t index, Tag *tag)
{
    static const size_t type_sizes[] = {0, 1, 1, 2, 4, 8, 1, 1, 2, 4, 8, 4, 8, 4, 0, 0, 8, 8, 8};
    const uint64_t offset = entry_offset(tags, directory, index);
    if (entry_offset(tags, directory, index + 1) > tags->size)
        return false;
    tag->id = (unsigned)tags_get(tags, offset, 2);
    tag->type = (unsigned)tags_get(tags, offset + 2, 2);
    tag->count = tags_get(tags, offset + 4, tags->word);
    if (tag->type >= LENGTH(type_sizes) || !type_sizes[tag->type] || !tag->count ||
        tag->count > tags->size / type_sizes[tag->type])
        return false;
    tag->field = (size_t)offset + 4 + tags->word;
    tag->value_size = (size_t)tag->count * type_sizes[tag->type];
    const uint64_t value =
        tag->value_size <= tags->word ? tag->field : tags_get(tags, tag->field, tags->word);
    tag->value = (size_t)value;
    return value <= tags->size - tag->value_size;
}

bool find_tag(const Tags *tags, uint64_t directory, unsigned id, Tag *tag)
{
    for (size_t k = 0; k < count_tags(tags, directory); k++)
        if (read_tag(tags, directory, k, tag) && tag->id == id)
            return true;
    return false;
}

uint64_t integer_tag(const Tags *tags, uint64_t directory, unsigned id)
{
    Tag tag;
    return find_tag(tags, directory, id, &tag) ? tags_get(tags, tag.value, tag.value_size / tag.count) : 0;
}

double rational_at(const Tags *tags, uint64_t offset)
{
    const uint64_t denominator = tags_get(tags, offset + 4, 4);
    return denominator ? (double)tags_get(tags, offset, 4) / (double)denominator : 0;
}
