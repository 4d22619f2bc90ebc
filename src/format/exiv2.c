#include "format/exiv2.h"

#include <fnmatch.h>
#include <pthread.h>
#include <stdio.h>
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

#include "core/file.h"
#include "core/numeric.h"
#include "format/codecs.h"
#include "format/tags.h"

static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;

/* A key has the prefix that its file chose, unless the namespace is known beforehand. */
static void start_library(void)
{
    static const char *const namespaces[][2] = {
        {"http://ns.adobe.com/hdr-gain-map/1.0/", "hdrgm"},
        {"http://ns.google.com/photos/1.0/camera/", "GCamera"},
        {"http://ns.google.com/photos/1.0/container/", "Container"},
        {"http://ns.google.com/photos/1.0/depthmap/", "GDepth"},
        {"http://ns.google.com/photos/1.0/image/", "GImage"},
    };
    gexiv2_initialize();
    gexiv2_log_set_level(GEXIV2_LOG_LEVEL_MUTE);
    for (int k = 0; k < LENGTH(namespaces); k++)
        gexiv2_metadata_try_register_xmp_namespace(namespaces[k][0], namespaces[k][1], NULL);
}

GExiv2Metadata *exiv2_open(const unsigned char *bytes, size_t size)
{
    static pthread_once_t once = PTHREAD_ONCE_INIT;
    pthread_once(&once, start_library);
    pthread_mutex_lock(&lock);
    GExiv2Metadata *tags = gexiv2_metadata_new();
    if (size && gexiv2_metadata_open_buf(tags, bytes, (glong)size, NULL))
        return tags;
    exiv2_close(tags);
    return NULL;
}

void exiv2_close(GExiv2Metadata *tags)
{
    g_object_unref(tags);
    pthread_mutex_unlock(&lock);
}

/* A TIFF structure whose one tag, 700, holds the packet. Exiv2 would not know a bare one by every start. */
void exiv2_wrap_xmp(const char *packet, Buffer *wrapped)
{
    enum { COUNT_FIELD = 14, HEADER = 26 };
    unsigned char header[HEADER] = {'M',       'M', 0, 42,           0, 0, 0, 8, 0, 1, 700 / 256,
                                    700 % 256, 0,   1, [21] = HEADER};
    tags_put(header + COUNT_FIELD, 4, true, strlen(packet));
    buffer_append(wrapped, header, sizeof header);
    buffer_append_text(wrapped, packet);
}

bool key_matches(const char *key, const char *patterns)
{
    gchar **list = g_strsplit(patterns, " ", 0);
    bool matches = false;
    for (gchar **pattern = list; *pattern && !matches; pattern++)
        matches = fnmatch(*pattern, key, 0) == 0;
    g_strfreev(list);
    return matches;
}

/* The structures and arrays that hold an XMP field are tags too. gexiv2 sees one only once it has a value. */
static void remove_with_parents(GExiv2Metadata *tags, char *key)
{
    gexiv2_metadata_try_clear_tag(tags, key, NULL);
    for (size_t length = strlen(key); length-- > 0;)
        if (strchr("/[", key[length])) {
            key[length] = 0;
            exiv2_set(tags, key, "stale");
            gexiv2_metadata_try_clear_tag(tags, key, NULL);
        }
}

bool exiv2_remove_if(GExiv2Metadata *tags, TagTest *test, const void *context)
{
    gchar **lists[] = {gexiv2_metadata_get_exif_tags(tags), gexiv2_metadata_get_xmp_tags(tags),
                       gexiv2_metadata_get_iptc_tags(tags)};
    bool removed = false;
    for (int k = 0; k < LENGTH(lists); k++) {
        for (gchar **key = lists[k]; key && *key; key++)
            if (test(tags, *key, context)) {
                remove_with_parents(tags, *key);
                removed = true;
            }
        g_strfreev(lists[k]);
    }
    return removed;
}

static bool is_matched(GExiv2Metadata *tags, const char *key, const void *patterns)
{
    (void)tags;
    return key_matches(key, patterns);
}

bool exiv2_remove(GExiv2Metadata *tags, const char *patterns)
{
    return exiv2_remove_if(tags, is_matched, patterns);
}

bool exiv2_has(GExiv2Metadata *tags, const char *key)
{
    return gexiv2_metadata_try_has_tag(tags, key, NULL);
}

bool exiv2_value_holds(GExiv2Metadata *tags, const char *key, const char *part, size_t reach)
{
    GBytes *value = gexiv2_metadata_try_get_tag_raw(tags, key, NULL);
    gsize size = 0;
    const void *bytes = value ? g_bytes_get_data(value, &size) : NULL;
    const bool holds = bytes && memmem(bytes, MIN(size, reach), part, strlen(part));
    g_bytes_unref(value);
    return holds;
}

void exiv2_set(GExiv2Metadata *tags, const char *key, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    gchar *text = g_strdup_vprintf(format, arguments);
    va_end(arguments);
    gexiv2_metadata_try_set_tag_string(tags, key, text, NULL);
    g_free(text);
}

void exiv2_save_exif(GExiv2Metadata *tags, bool big_endian, Buffer *exif)
{
    GBytes *block = gexiv2_metadata_get_exif_data(
        tags, big_endian ? GEXIV2_BYTE_ORDER_BIG : GEXIV2_BYTE_ORDER_LITTLE, NULL);
    if (block)
        buffer_append(exif, g_bytes_get_data(block, NULL), g_bytes_get_size(block));
    g_bytes_unref(block);
}

bool exiv2_save_xmp(GExiv2Metadata *tags, Buffer *xmp)
{
    if (!gexiv2_metadata_has_xmp(tags))
        return true;
    gchar *packet = gexiv2_metadata_try_generate_xmp_packet(tags, GEXIV2_USE_COMPACT_FORMAT, 0, NULL);
    const bool is_saved = packet && *packet;
    if (is_saved)
        buffer_append_text(xmp, packet);
    g_free(packet);
    return is_saved;
}

/* gexiv2 writes IPTC only into a file. So it gets an empty one of Exiv2's own kind, in memory, where the
 * datasets end up as one of Photoshop's resources. */
bool exiv2_save_iptc(GExiv2Metadata *tags, Buffer *iptc)
{
    static const char empty[] = "\xff\001Exiv2\xff\xd9";
    if (!gexiv2_metadata_has_iptc(tags))
        return true;
    gexiv2_metadata_clear_exif(tags);
    gexiv2_metadata_clear_xmp(tags);
    const int file = memfd_create("iptc", MFD_CLOEXEC);
    if (file < 0)
        return false;
    char path[32];
    Buffer saved = {0};
    snprintf(path, sizeof path, "/proc/self/fd/%d", file);
    if (write(file, empty, strlen(empty)) > 0 && gexiv2_metadata_save_file(tags, path, NULL))
        file_read(path, &saved, NULL);
    close(file);
    const unsigned char *resource =
        memmem(buffer_text(&saved), saved.size, IPTC_RESOURCE, sizeof IPTC_RESOURCE - 1);
    const size_t start = resource ? (size_t)(resource - saved.bytes) + IPTC_RESOURCE_HEADER : saved.size;
    const size_t size = tags_get(&(Tags){saved.bytes, saved.size, true}, start - 4, 4);
    const bool is_saved = resource && start + size <= saved.size && size < JPEG_MARKER_ROOM;
    if (is_saved)
        buffer_append(iptc, saved.bytes + start, size);
    buffer_free(&saved);
    return is_saved;
}
