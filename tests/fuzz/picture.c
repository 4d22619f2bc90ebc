#include "format/format.h"
#include "format/save.h"
#include "fuzz.h"
#include "options/options.h"

/* Whatever loads must save in its own format or else as PNG, and load again in the same shape. */
int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size)
{
    DeblurImage *image, *back = NULL;
    DeblurError error;
    if (image_decode_within("", &(Buffer){(unsigned char *)bytes, size}, 1 << 16, &image, &error))
        return 0;
    const Format *format = format_by_id(image->metadata->format);
    Buffer contents = {0};
    require(!format_encode(format->encode ? format : format_by_id(FORMAT_PNG), image,
                           options_or_defaults(NULL), &contents, &error));
    require(!deblur_image_decode(contents.bytes, contents.size, &back, &error));
    require(image_pixels(image) == image_pixels(back));
    buffer_free(&contents);
    deblur_image_free(image);
    deblur_image_free(back);
    return 0;
}
