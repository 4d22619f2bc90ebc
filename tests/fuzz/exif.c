#include "format/exif.h"
#include "format/format.h"
#include "format/save.h"
#include "fuzz.h"
#include "options/options.h"

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size)
{
    DeblurImage *image;
    require(!deblur_image_new(2, 1, 1, &image, NULL));
    Buffer *exif = &image->metadata->exif, contents = {0};
    buffer_append(exif, bytes, size);
    const int orientation = exif_orientation(exif);
    require(orientation >= 0 && orientation <= 8);
    /* Only the others keep the maker's note. */
    format_encode(format_by_id(FORMAT_TIFF), image, options_or_defaults(NULL), &contents, NULL);
    format_encode(format_by_id(FORMAT_JPEG), image, options_or_defaults(NULL), &contents, NULL);
    buffer_free(&contents);
    deblur_image_free(image);
    return 0;
}
