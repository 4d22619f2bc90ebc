/* Looks into the directories of a TIFF structure, where libtiff will not go: camera raw, EXIF data, and
 * directories that have no picture. Damaged parts are passed over. */
#ifndef DEBLUR_FORMAT_TAGS_H
#define DEBLUR_FORMAT_TAGS_H

#include "core/buffer.h"

enum { TYPE_TEXT = 2, TYPE_SHORT = 3, TYPE_LONG = 4, TYPE_RATIONAL = 5, TYPE_DOUBLE = 12, MAX_TAGS = 256 };

/* A classic TIFF structure has offsets of 4 bytes, and BigTIFF of 8. */
typedef struct Tags {
    const unsigned char *bytes;
    size_t size;
    bool big_endian;
    size_t word;
} Tags;

typedef struct Tag {
    unsigned id, type;
    uint64_t count;
    size_t value, value_size; /* where the value lies, and its length in bytes */
    size_t field;             /* the entry's last word: the value or its offset */
} Tag;

/* Its size is 0 unless the bytes start as such a structure does. */
Tags tags_view(const unsigned char *bytes, size_t size);

/* Bytes past the end read as 0. */
uint64_t tags_get(const Tags *tags, uint64_t offset, size_t size);
/* A float or a double, by its size. */
double tags_get_real(const Tags *tags, uint64_t offset, size_t size);
void tags_put(unsigned char *bytes, size_t size, bool big_endian, uint64_t value);

/* A directory is named by its offset, and 0 is none. */
uint64_t first_directory(const Tags *tags);
uint64_t next_directory(const Tags *tags, uint64_t directory);
bool directory_is_whole(const Tags *tags, uint64_t directory);
size_t count_tags(const Tags *tags, uint64_t directory);

/* Both succeed only if the tag and its value lie inside the data. */
bool read_tag(const Tags *tags, uint64_t directory, size_t index, Tag *tag);
bool find_tag(const Tags *tags, uint64_t directory, unsigned id, Tag *tag);
/* The first value; 0 without one. */
uint64_t integer_tag(const Tags *tags, uint64_t directory, unsigned id);

double rational_at(const Tags *tags, uint64_t offset);

#endif
