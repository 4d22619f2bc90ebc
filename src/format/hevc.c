/* It lies near the end of the sequence parameter set (ITU-T H.265, 7.3.2.2 and E.2.1), so all before it is
 * skipped. */
#include "format/hevc.h"

#include "format/tags.h"

typedef struct Bits {
    const unsigned char *bytes;
    size_t size, position; /* the second counts bits */
    bool is_lost;
} Bits;

static uint32_t read_bits(Bits *bits, int count)
{
    uint32_t value = 0;
    for (; count > 0; count--, bits->position++) {
        size_t byte = bits->position / 8;
        /* A 3 after two zeros is only there to keep start codes out. */
        if (byte >= 2 && byte < bits->size && bits->bytes[byte] == 3 && !bits->bytes[byte - 1] &&
            !bits->bytes[byte - 2])
            bits->position = 8 * ++byte;
        bits->is_lost |= byte >= bits->size;
        value = value << 1 | (bits->is_lost ? 0 : bits->bytes[byte] >> (7 - bits->position % 8) & 1U);
    }
    return value;
}

/* Exp-Golomb's code. */
static uint32_t read_number(Bits *bits)
{
    int zeros = 0;
    while (zeros < 31 && !read_bits(bits, 1))
        zeros++;
    return bits->is_lost ? 0 : (1U << zeros) - 1 + read_bits(bits, zeros);
}

static void skip_numbers(Bits *bits, int count)
{
    while (count-- > 0)
        read_number(bits);
}

static void skip_profile(Bits *bits, int sub_layers)
{
    enum { PROFILE = 88, LEVEL = 8 };
    int length = 0;
    read_bits(bits, PROFILE + LEVEL);
    for (int k = 0; k < sub_layers; k++) {
        length += read_bits(bits, 1) ? PROFILE : 0;
        length += read_bits(bits, 1) ? LEVEL : 0;
    }
    read_bits(bits, (sub_layers ? 2 * (8 - sub_layers) : 0) + length);
}

static void skip_scaling_lists(Bits *bits)
{
    for (int size = 0; size < 4; size++)
        for (int matrix = 0; matrix < 6; matrix += size == 3 ? 3 : 1)
            skip_numbers(bits, !read_bits(bits, 1) ? 1 : size == 0 ? 16 : 64 + (size > 1));
}

static void skip_reference_sets(Bits *bits, int order_bits)
{
    const uint32_t sets = read_number(bits);
    uint32_t pictures = 0;
    for (uint32_t set = 0; set < sets && !bits->is_lost; set++) {
        if (set > 0 && read_bits(bits, 1)) { /* predicted from the one before */
            read_bits(bits, 1);
            read_number(bits);
            const uint32_t candidates = pictures + 1;
            pictures = 0;
            for (uint32_t k = 0; k < candidates && !bits->is_lost; k++)
                pictures += read_bits(bits, 1) ? 1 : read_bits(bits, 1);
            continue;
        }
        pictures = read_number(bits);
        pictures += read_number(bits);
        for (uint32_t k = 0; k < pictures && !bits->is_lost; k++) {
            read_number(bits);
            read_bits(bits, 1);
        }
    }
    for (uint32_t left = read_bits(bits, 1) ? read_number(bits) : 0; left > 0 && !bits->is_lost; left--)
        read_bits(bits, order_bits + 1);
}

static void skip_to_usability(Bits *bits)
{
    read_bits(bits, 20); /* the unit's header, and the video's parameter set */
    const int sub_layers = (int)read_bits(bits, 3);
    read_bits(bits, 1);
    skip_profile(bits, sub_layers);
    read_number(bits);
    read_bits(bits, read_number(bits) == 3);        /* the chroma format */
    skip_numbers(bits, 2);                          /* the size */
    skip_numbers(bits, read_bits(bits, 1) ? 4 : 0); /* its window */
    skip_numbers(bits, 2);                          /* the depths */
    const int order_bits = (int)(read_number(bits) % 16) + 4;
    skip_numbers(bits,
                 3 * (read_bits(bits, 1) ? sub_layers + 1 : 1) + 6); /* buffering, and the sizes of blocks */
    const bool uses_scaling = read_bits(bits, 1);
    if (uses_scaling && read_bits(bits, 1))
        skip_scaling_lists(bits);
    read_bits(bits, 2);
    if (read_bits(bits, 1)) { /* uncompressed blocks */
        read_bits(bits, 8);
        skip_numbers(bits, 2);
        read_bits(bits, 1);
    }
    skip_reference_sets(bits, order_bits);
    read_bits(bits, 2);
}

static int read_location(Bits *bits)
{
    enum { OWN_ASPECT_RATIO = 255, LAST_LOCATION = 5 };
    skip_to_usability(bits);
    if (!read_bits(bits, 1))
        return -1;
    if (read_bits(bits, 1) && read_bits(bits, 8) == OWN_ASPECT_RATIO)
        read_bits(bits, 32);
    read_bits(bits, (int)read_bits(bits, 1)); /* overscan */
    if (read_bits(bits, 1)) {                 /* the range and the colours */
        read_bits(bits, 4);
        read_bits(bits, read_bits(bits, 1) ? 24 : 0);
    }
    const uint32_t location = read_bits(bits, 1) ? read_number(bits) : UINT32_MAX;
    return location <= LAST_LOCATION && !bits->is_lost ? (int)location : -1;
}

int hevc_chroma_location(const unsigned char *configuration, size_t size)
{
    enum { FIRST_LIST = 23, SEQUENCE_PARAMETERS = 33 };
    const Tags box = {configuration, size, true};
    for (size_t start = FIRST_LIST; start + 3 < size;) {
        const uint64_t type = tags_get(&box, start, 1) % 64, units = tags_get(&box, start + 1, 2);
        start += 3;
        for (uint64_t k = 0; k < units && start < size; k++) {
            const size_t length = tags_get(&box, start, 2);
            if (type == SEQUENCE_PARAMETERS && start + 2 + length <= size)
                return read_location(&(Bits){configuration + start + 2, length});
            start += 2 + length;
        }
    }
    return -1;
}
