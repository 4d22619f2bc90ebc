/* XMP and IPTC, which hold a photographer's name, rights, caption, keywords and rating. */
#ifndef DEBLUR_FORMAT_CREDITS_H
#define DEBLUR_FORMAT_CREDITS_H

#include "image/image.h"

/* The packet for the picture as it now is: with no preview, and no size, turn or second picture of the old
 * file. */
void xmp_renew(const DeblurImage *image, Buffer *xmp);

/* Adds IPTC's datasets, but for a preview. The bytes may also be Photoshop's resources, which hold them. */
void iptc_read(const unsigned char *bytes, size_t size, Buffer *iptc);

/* As one of Photoshop's resources. */
void iptc_append_resource(Buffer *out, const Buffer *iptc);

#endif
