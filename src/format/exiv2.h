/* Exiv2's set of tags, between blocks of bytes. Keys are Exiv2's, such as "Xmp.dc.creator". */
#ifndef DEBLUR_FORMAT_EXIV2_H
#define DEBLUR_FORMAT_EXIV2_H

#include <gexiv2/gexiv2.h>

#include "core/buffer.h"

/* Of a whole file, or of a block of EXIF data. NULL if Exiv2 cannot read it. The bytes must outlast the set.
 * A thread may have one set open, and others wait for it, since Exiv2 shares its XMP namespaces. */
GExiv2Metadata *exiv2_open(const unsigned char *bytes, size_t size);
void exiv2_close(GExiv2Metadata *tags);

/* Bytes that exiv2_open reads as this XMP packet alone, which may be empty. */
void exiv2_wrap_xmp(const char *packet, Buffer *wrapped);

/* `patterns` are the shell's, parted by spaces. */
bool key_matches(const char *key, const char *patterns);

typedef bool TagTest(GExiv2Metadata *tags, const char *key, const void *context);
/* Both return whether they removed any. */
bool exiv2_remove_if(GExiv2Metadata *tags, TagTest *test, const void *context);
bool exiv2_remove(GExiv2Metadata *tags, const char *patterns);

bool exiv2_has(GExiv2Metadata *tags, const char *key);
/* Whether the value's bytes hold `part` among their first `reach`. */
bool exiv2_value_holds(GExiv2Metadata *tags, const char *key, const char *part, size_t reach);
void exiv2_set(GExiv2Metadata *tags, const char *key, const char *format, ...) PRINTF_LIKE(3, 4);

/* Keep the byte order of the source, since some values are only bytes to Exiv2. */
void exiv2_save_exif(GExiv2Metadata *tags, bool big_endian, Buffer *exif);
/* Both return false if Exiv2 could not write what the set has. The second empties the set of all else. */
bool exiv2_save_xmp(GExiv2Metadata *tags, Buffer *xmp);
bool exiv2_save_iptc(GExiv2Metadata *tags, Buffer *iptc);

#endif
