/* Which of a TIFF file's directories are pictures, told from the tags alone: libtiff stops at one that has no
 * size. */
#ifndef DEBLUR_FORMAT_TIFF_PAGES_H
#define DEBLUR_FORMAT_TIFF_PAGES_H

#include "core/buffer.h"

typedef struct TiffPage {
    uint64_t directory;
    uint64_t skip; /* bytes past the directory's own samples, in a stack that has only one directory */
} TiffPage;

typedef struct TiffPages {
    Buffer list;     /* of TiffPage; at least one */
    bool has_extras; /* previews or masks */
} TiffPages;

/* Free pages->list after a failure too. */
DeblurStatus tiff_find_pages(const unsigned char *bytes, size_t size, TiffPages *pages, DeblurError *error);

static inline int tiff_page_count(const TiffPages *pages)
{
    return (int)(pages->list.size / sizeof(TiffPage));
}

static inline TiffPage tiff_page(const TiffPages *pages, int index)
{
    return ((const TiffPage *)pages->list.bytes)[index];
}

#endif
