/* CMYK, as JPEG and TIFF files for print have it. */
#include "format/codecs.h"
#include "format/icc.h"

DeblurStatus ink_to_rgb(DeblurImage *image, const float *black, DeblurError *error)
{
    DeblurMetadata *metadata = image->metadata;
    if (!metadata->icc.size) {
        for (size_t k = 0; k < image_samples(image); k++)
            image->samples[k] = (1 - image->samples[k]) * (1 - black[k % image_pixels(image)]);
        return DEBLUR_OK;
    }
    if (!icc_ink_to_srgb(&metadata->icc, image, black))
        return FAIL(error, DEBLUR_ERROR_DATA, "%s; convert it first: convert FILE -colorspace sRGB out.png",
                    HAS_ICC_LIBRARY ? "this CMYK picture's profile is damaged, or is not for CMYK"
                                    : "this deblur was built without Little CMS, which reads a CMYK profile");
    buffer_free(&metadata->icc);
    metadata->png.has_srgb = true;
    add_loss(&metadata->losses, "CMYK was converted to sRGB through its profile");
    return DEBLUR_OK;
}
