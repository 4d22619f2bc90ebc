#include <string.h>

#include "format/credits.h"
#include "format/tags.h"

static const char resource_start[] = "8BIM\4\4";

/* A dataset is 0x1c, its record and number, and its length, or with the top bit set the length of that. */
static void read_datasets(const unsigned char *bytes, size_t size, Buffer *iptc)
{
    enum {
        MARK = 0x1c,
        APPLICATION = 2,
        FIRST_OF_PREVIEW = 200,
        LAST_OF_PREVIEW = 202,
        HEADER = 5,
        EXTENDED = 0x8000
    };
    const Tags view = {bytes, size, true};
    for (size_t start = 0, end; start + HEADER <= size && bytes[start] == MARK; start = end) {
        const size_t length = tags_get(&view, start + 3, 2),
                     extra = length & EXTENDED ? length - EXTENDED : 0;
        end = start + HEADER + extra + (extra ? tags_get(&view, start + HEADER, extra) : length);
        if (extra > 4 || end > size)
            return;
        if (bytes[start + 1] != APPLICATION || bytes[start + 2] < FIRST_OF_PREVIEW ||
            bytes[start + 2] > LAST_OF_PREVIEW)
            buffer_append(iptc, bytes + start, end - start);
    }
}

/* A resource has a number, a counted name and counted data, each padded to an even size. */
void iptc_read(const unsigned char *bytes, size_t size, Buffer *iptc)
{
    const Tags view = {bytes, size, true};
    read_datasets(bytes, size, iptc);
    for (size_t start = 0; start + 12 <= size && memcmp(bytes + start, resource_start, 4) == 0;) {
        const size_t data = start + 6 + (bytes[start + 6] + 2U) / 2 * 2 + 4,
                     length = tags_get(&view, data - 4, 4);
        if (data + length > size)
            return;
        if (memcmp(bytes + start, resource_start, sizeof resource_start - 1) == 0)
            read_datasets(bytes + data, length, iptc);
        start = data + length + length % 2;
    }
}

void iptc_append_resource(Buffer *out, const Buffer *iptc)
{
    unsigned char name_and_length[6] = {0};
    tags_put(name_and_length + 2, 4, true, iptc->size);
    buffer_append_text(out, resource_start);
    buffer_append(out, name_and_length, sizeof name_and_length);
    buffer_append(out, iptc->bytes, iptc->size);
    buffer_append(out, "", iptc->size % 2);
}
