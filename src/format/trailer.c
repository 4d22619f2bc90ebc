#include <string.h>

#include "format/codecs.h"

bool has_trailer(const unsigned char *rest, size_t size)
{
    const size_t least_content = 64; /* a camera's or an editor's mark is shorter */
    return size > least_content && memcmp(rest, rest + 1, size - 1) != 0;
}
