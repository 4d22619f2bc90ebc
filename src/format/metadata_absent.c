/* A build without Exiv2 cannot take the previews out of metadata, so it keeps none. */
#include "format/metadata.h"

static const char dropped[] =
    "this deblur was built without Exiv2, so any EXIF, XMP and IPTC data was dropped";

void metadata_read(FormatId format, const unsigned char *bytes, size_t size, DeblurMetadata *metadata)
{
    (void)format;
    (void)bytes;
    (void)size;
    add_loss(&metadata->losses, dropped);
}

void metadata_add_exif(const ExifText *texts, int count, DeblurMetadata *metadata)
{
    (void)texts;
    (void)count;
    (void)metadata;
}

void metadata_renew(const DeblurImage *image, bool needs_resolution, Encoding *how)
{
    (void)needs_resolution;
    if (image->metadata->exif.size || image->metadata->xmp.size)
        add_loss(&how->losses, dropped);
}
