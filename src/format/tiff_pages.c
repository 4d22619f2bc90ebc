#include "format/tiff_pages.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <tiffio.h>

#include "format/tags.h"

enum { MOST_PAGES = 1000000 };

static bool is_picture(const Tags *tags, uint64_t directory)
{
    return integer_tag(tags, directory, TIFFTAG_IMAGEWIDTH) &&
           integer_tag(tags, directory, TIFFTAG_PHOTOMETRIC) != PHOTOMETRIC_MASK &&
           !(integer_tag(tags, directory, TIFFTAG_SUBFILETYPE) & (FILETYPE_REDUCEDIMAGE | FILETYPE_MASK));
}

static void add_page(TiffPages *pages, uint64_t directory, uint64_t skip)
{
    buffer_append(&pages->list, &(TiffPage){directory, skip}, sizeof(TiffPage));
}

/* ImageJ, tifffile and MetaMorph can write a stack with one directory. The first two count its pages in the
 * description, and the last has a value for each in a tag of its own. `page_samples` is how many one page
 * has. */
static double count_stated_pages(const Tags *tags, uint64_t first, double page_samples)
{
    enum { TAG_METAMORPH_PLANES = 33629 };
    Tag tag;
    if (find_tag(tags, first, TAG_METAMORPH_PLANES, &tag))
        return (double)tag.count;
    char text[4096] = "";
    if (find_tag(tags, first, TIFFTAG_IMAGEDESCRIPTION, &tag))
        memcpy(text, tags->bytes + tag.value,
               tag.value_size < sizeof text ? tag.value_size : sizeof text - 1);
    const char *images = strncmp(text, "ImageJ=", 7) == 0 ? strstr(text, "\nimages=") : NULL;
    if (images)
        return (double)strtol(images + strlen("\nimages="), NULL, 10);
    char *side = *text == '{' && strstr(text, "\"truncated\": true") ? strstr(text, "\"shape\": [") : NULL;
    double samples = 1;
    for (side = side ? strchr(side, '[') : NULL; side && (*side == '[' || *side == ',');)
        samples *= (double)strtol(side + 1, &side, 10);
    return side ? samples / page_samples : 1;
}

static DeblurStatus add_stated_pages(const Tags *tags, TiffPages *pages, DeblurError *error)
{
    const uint64_t first = tiff_page(pages, 0).directory,
                   samples = integer_tag(tags, first, TIFFTAG_SAMPLESPERPIXEL);
    const double page_samples = (double)integer_tag(tags, first, TIFFTAG_IMAGEWIDTH) *
                                (double)integer_tag(tags, first, TIFFTAG_IMAGELENGTH) *
                                (double)(samples ? samples : 1);
    const double each = page_samples * (double)integer_tag(tags, first, TIFFTAG_BITSPERSAMPLE) / 8;
    const uint64_t count = (uint64_t)fmin(fmax(count_stated_pages(tags, first, page_samples), 1), MOST_PAGES);
    if (count > 1 && integer_tag(tags, first, TIFFTAG_COMPRESSION) > COMPRESSION_NONE)
        return FAIL(error, DEBLUR_ERROR_DATA,
                    "this TIFF is truncated, or has %d compressed pages under one directory; save it again "
                    "from the program that made it",
                    (int)count);
    if (count > 1 && (each < 1 || each * (double)count > (double)tags->size))
        return FAIL(error, DEBLUR_ERROR_DATA,
                    "corrupt TIFF: the file is truncated, and lacks some of its %d pages", (int)count);
    for (uint64_t k = 1; k < count; k++)
        add_page(pages, first, k * (uint64_t)each);
    return DEBLUR_OK;
}

DeblurStatus tiff_find_pages(const unsigned char *bytes, size_t size, TiffPages *pages, DeblurError *error)
{
    const Tags tags = tags_view(bytes, size);
    *pages = (TiffPages){.has_extras = false};
    uint64_t seen = 0, landmark = 0; /* Brent's way to notice a loop */
    for (uint64_t directory = first_directory(&tags); directory;
         directory = next_directory(&tags, directory)) {
        if (!directory_is_whole(&tags, directory))
            return FAIL(error, DEBLUR_ERROR_DATA, "corrupt TIFF: the file is truncated");
        if (directory == landmark || ++seen > MOST_PAGES)
            return FAIL(error, DEBLUR_ERROR_DATA, "corrupt TIFF: its pages form a loop, or number over %d",
                        MOST_PAGES);
        landmark = seen & (seen - 1) ? landmark : directory;
        if (is_picture(&tags, directory))
            add_page(pages, directory, 0);
        else
            pages->has_extras = true;
    }
    /* Some programs do not mark their one preview. */
    if (tiff_page_count(pages) == 2 &&
        4 * integer_tag(&tags, tiff_page(pages, 1).directory, TIFFTAG_IMAGEWIDTH) <=
            integer_tag(&tags, tiff_page(pages, 0).directory, TIFFTAG_IMAGEWIDTH)) {
        buffer_truncate(&pages->list, sizeof(TiffPage));
        pages->has_extras = true;
    }
    if (tiff_page_count(pages) == 0)
        add_page(pages, first_directory(&tags), 0); /* for libtiff to say what is wrong with it */
    else if (tiff_page_count(pages) == 1)
        TRY(add_stated_pages(&tags, pages, error));
    return pages->list.failed ? FAIL_MEMORY(error) : DEBLUR_OK;
}
