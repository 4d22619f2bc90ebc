/* What WebP, HEIC and AVIF have in common. */

#include "core/numeric.h"
#include "format/codecs.h"
#include "format/exif.h"

void finish_web_picture(DeblurImage *image, size_t size)
{
    const size_t pixels = image_pixels(image);
    bool is_grey = true;
    for (size_t k = 0; is_grey && k < 2 * pixels; k++)
        is_grey = fabsf(image->samples[pixels + k] - image->samples[k % pixels]) <=
                  (size && image->depth == 8 ? 1.5F / 255 : 0);
    image->channels = is_grey && !image->metadata->icc.size ? 1 : 3;
    exif_read_resolution(image->metadata);
    /* The fewer bits a pixel has, the coarser the steps were, in 255ths. A blurred picture needs few to begin
     * with. */
    const double bits = 8.0 * (double)size / (double)pixels, step = clamp(10 / sqrt(bits + 1e-9), 2, 24);
    Quantisation *quantisation = &image->metadata->quantisation;
    quantisation->known = size > 0;
    for (int k = 0; k < LENGTH(quantisation->steps); k++)
        quantisation->steps[k] = (float)(step * sqrt(image->channels) / 255);
}
