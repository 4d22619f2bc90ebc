#include "format/sensor_data.h"

enum {
    TAG_SUBFILE_TYPE = 254,
    TAG_WIDTH = 256,
    TAG_COMPRESSION = 259,
    TAG_PHOTOMETRIC = 262,
    TAG_CHILDREN = 330,
    TAG_DNG_VERSION = 50706
};

static bool holds_sensor_data(const Tags *tags, uint64_t directory)
{
    enum { MOSAIC = 32803, LINEAR_RAW = 34892, SONY = 32767, NIKON = 34713, KODAK = 65000, PENTAX = 65535 };
    const uint64_t photometric = integer_tag(tags, directory, TAG_PHOTOMETRIC);
    const uint64_t compression = integer_tag(tags, directory, TAG_COMPRESSION);
    return photometric == MOSAIC || photometric == LINEAR_RAW || compression == SONY ||
           compression == NIKON || compression == KODAK || compression == PENTAX;
}

uint64_t find_sensor_directory(const Tags *tags)
{
    enum { MOST_DIRECTORIES = 8 };
    uint64_t directory = first_directory(tags);
    for (int k = 0; directory && k < MOST_DIRECTORIES; k++, directory = next_directory(tags, directory)) {
        if (holds_sensor_data(tags, directory))
            return directory;
        Tag children;
        if (!find_tag(tags, directory, TAG_CHILDREN, &children))
            continue;
        const size_t each = children.value_size / children.count;
        for (size_t n = 0; n < children.count && n < MOST_DIRECTORIES; n++) {
            const uint64_t child = tags_get(tags, children.value + n * each, each);
            if (holds_sensor_data(tags, child))
                return child;
        }
    }
    return 0;
}

bool tiff_is_camera_raw(const unsigned char *bytes, size_t size)
{
    enum { REDUCED = 1 };
    const Tags tags = tags_view(bytes, size);
    const uint64_t first = first_directory(&tags);
    const bool starts_with_preview =
        !integer_tag(&tags, first, TAG_WIDTH) || (integer_tag(&tags, first, TAG_SUBFILE_TYPE) & REDUCED);
    return integer_tag(&tags, first, TAG_DNG_VERSION) || find_sensor_directory(&tags) ||
           (starts_with_preview && integer_tag(&tags, first, TAG_CHILDREN));
}
