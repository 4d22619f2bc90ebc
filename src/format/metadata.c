/* Which tags still hold for a restored picture. */
#include "format/metadata.h"

#include <string.h>

#include "core/numeric.h"
#include "format/exif.h"
#include "format/exiv2.h"

#define MAKER_NOTE "Exif.Photo.MakerNote"
#define LOST_MAKER_NOTE "the camera maker's private EXIF note was dropped"

/* The other tags of a first directory describe the old samples. */
static const char descriptive[] = "*.DocumentName *.ImageDescription *.Make *.Model *.PageName *.Software "
                                  "*.DateTime *.Artist *.HostComputer "
                                  "*.WhitePoint *.PrimaryChromaticities *.Rating* *.Copyright *.XP*";
/* A TIFF file has these for itself. */
static const char of_layout[] =
    "*.ImageWidth *.ImageLength *.Orientation *.?Resolution *.ResolutionUnit *.YCbCrPositioning";
static const char standard_groups[] = "Exif.Image.* Exif.Photo.* Exif.GPSInfo.* Exif.Iop.*";

static const struct {
    const char *patterns;
    bool only_if_moved; /* by a crop or a turn */
    const char *note;
} stale[] = {
    {"Exif.*Preview* Exif.*Thumb* Exif.Image[23].* Exif.SubImage* Xmp.xmp.Thumbnails* "
     "Xmp.xmpNote.HasExtendedXMP"},
    {"Xmp.tiff.Orientation Xmp.tiff.ImageWidth Xmp.tiff.ImageLength Xmp.exif.Pixel?Dimension"},
    {"Xmp.hdrgm.* Xmp.Container.* Xmp.GDepth.* Xmp.GImage.* Xmp.GCamera.MotionPhoto* Xmp.GCamera.MicroVideo*",
     false, LOST_PICTURES},
    {"*.SubjectArea *.SubjectLocation", true},
    {"Xmp.*.Region* Xmp.*.ImageRegion* Exif.*Face*", true,
     "the marked faces and regions no longer fit the picture, and were dropped"},
};

static bool describes_old_samples(GExiv2Metadata *tags, const char *key, const void *keeps_layout)
{
    (void)tags;
    return key_matches(key, "Exif.Image.*") && !key_matches(key, descriptive) &&
           !(*(const bool *)keeps_layout && key_matches(key, of_layout));
}

static bool is_of_maker(GExiv2Metadata *tags, const char *key, const void *context)
{
    (void)tags;
    (void)context;
    return strcmp(key, MAKER_NOTE) == 0 || (key_matches(key, "Exif.*") && !key_matches(key, standard_groups));
}

/* Exiv2 writes a maker's note anew from its parts, if it knows them, so there only the parts count. */
static bool holds_jpeg(GExiv2Metadata *tags, const char *key, const void *context)
{
    (void)context;
    if (!key_matches(key, "Exif.*") ||
        (strcmp(key, MAKER_NOTE) == 0 && exiv2_has(tags, "Exif.MakerNote.ByteOrder")))
        return false;
    return exiv2_value_holds(tags, key, "\xff\xd8\xff", SIZE_MAX);
}

static void take_exif(GExiv2Metadata *tags, FormatId format, const unsigned char *bytes,
                      DeblurMetadata *metadata)
{
    exiv2_remove_if(tags, describes_old_samples, &(bool){false});
    if (metadata->tiff.description.size)
        exiv2_remove(tags, "Exif.Image.ImageDescription");
    /* A raw's note tells how to develop the sensor's data, which is gone. */
    if (format == FORMAT_RAW) {
        if (exiv2_has(tags, MAKER_NOTE))
            add_loss(&metadata->losses, LOST_MAKER_NOTE);
        exiv2_remove_if(tags, is_of_maker, NULL);
    }
    exiv2_remove(tags, "Exif.Thumbnail.*");
    exiv2_save_exif(tags, *bytes == 'M', &metadata->exif);
}

void metadata_read(FormatId format, const unsigned char *bytes, size_t size, DeblurMetadata *metadata)
{
    const bool takes_exif = format == FORMAT_TIFF || format == FORMAT_RAW;
    GExiv2Metadata *tags = exiv2_open(bytes, size);
    if (tags && takes_exif)
        take_exif(tags, format, bytes, metadata);
    if (tags)
        exiv2_remove(tags, "Iptc.Application2.Preview*");
    if (tags ? !exiv2_save_iptc(tags, &metadata->iptc) : !takes_exif)
        add_loss(&metadata->losses, "the IPTC data could not be read, and was dropped");
    if (tags)
        exiv2_close(tags);
}

/* Opens the block, or an empty set if there is none. `spare` must outlast the set. */
static GExiv2Metadata *open_exif(const Buffer *exif, Buffer *spare)
{
    exiv2_wrap_xmp("", spare);
    const Buffer *block = exif->size ? exif : spare;
    return exiv2_open(block->bytes, block->size);
}

void metadata_add_exif(const ExifText *texts, int count, DeblurMetadata *metadata)
{
    Buffer spare = {0}, old = metadata->exif;
    GExiv2Metadata *tags = open_exif(&old, &spare);
    if (tags) {
        for (int k = 0; k < count; k++)
            if (texts[k].text && *texts[k].text && !exiv2_has(tags, texts[k].key))
                exiv2_set(tags, texts[k].key, "%s", texts[k].text);
        exiv2_remove_if(tags, describes_old_samples, &(bool){false});
        metadata->exif = (Buffer){.failed = old.failed};
        exiv2_save_exif(tags, old.size ? *old.bytes == 'M' : metadata->tiff.is_big_endian, &metadata->exif);
        exiv2_close(tags);
        buffer_free(&old);
    }
    buffer_free(&spare);
}

static void remove_stale(GExiv2Metadata *tags, const DeblurImage *image, Encoding *how)
{
    const bool is_moved = image_is_cropped(image) || image->metadata->was_turned;
    for (int k = 0; k < LENGTH(stale); k++)
        if ((is_moved || !stale[k].only_if_moved) && exiv2_remove(tags, stale[k].patterns) && stale[k].note)
            add_loss(&how->losses, stale[k].note);
}

static void replace(GExiv2Metadata *tags, const char *key, long value)
{
    if (exiv2_has(tags, key))
        exiv2_set(tags, key, "%ld", value);
}

static void mark_srgb(GExiv2Metadata *tags)
{
    exiv2_remove(tags, "Exif.Photo.Gamma Exif.Image.WhitePoint Exif.Image.PrimaryChromaticities");
    replace(tags, "Exif.Photo.ColorSpace", 1);
    if (exiv2_has(tags, "Exif.Iop.InteroperabilityIndex"))
        exiv2_set(tags, "Exif.Iop.InteroperabilityIndex", "R98");
}

static void set_resolution(GExiv2Metadata *tags, const DeblurMetadata *metadata)
{
    const long parts = 1000;
    exiv2_set(tags, "Exif.Image.XResolution", "%ld/%ld", lround(fmin(metadata->resolution_x, 1e6) * parts),
              parts);
    exiv2_set(tags, "Exif.Image.YResolution", "%ld/%ld", lround(fmin(metadata->resolution_y, 1e6) * parts),
              parts);
    exiv2_set(tags, "Exif.Image.ResolutionUnit", "%d", 1 + metadata->resolution_in_inches);
}

/* The offsets inside an unknown note would break when it moves. Apple's count from its own start. */
static bool can_move_maker_note(GExiv2Metadata *tags)
{
    static const char apple[] = "Apple iOS";
    return exiv2_has(tags, "Exif.MakerNote.ByteOrder") ||
           exiv2_value_holds(tags, MAKER_NOTE, apple, sizeof apple);
}

static void renew_exif(GExiv2Metadata *tags, const DeblurImage *image, Encoding *how)
{
    exiv2_remove_if(tags, describes_old_samples, &(bool){true});
    if (!can_move_maker_note(tags))
        exiv2_remove_if(tags, is_of_maker, NULL);
    remove_stale(tags, image, how);
    exiv2_remove_if(tags, holds_jpeg, NULL);
    replace(tags, "Exif.Image.Orientation", 1);
    replace(tags, "Exif.Image.ImageWidth", image->width);
    replace(tags, "Exif.Image.ImageLength", image->height);
    replace(tags, "Exif.Photo.PixelXDimension", image->width);
    replace(tags, "Exif.Photo.PixelYDimension", image->height);
    if (image->metadata->png.has_srgb && !image->metadata->icc.size)
        mark_srgb(tags);
}

static void shift(GExiv2Metadata *tags, const char *key, int change)
{
    if (exiv2_has(tags, key))
        exiv2_set(tags, key, "%.0f", (double)gexiv2_metadata_try_get_tag_long(tags, key, NULL) + change);
}

static void renew_xmp(GExiv2Metadata *tags, const DeblurImage *image, Encoding *how)
{
    remove_stale(tags, image, how);
    if (image->metadata->png.has_srgb && !image->metadata->icc.size)
        exiv2_remove(tags, "Xmp.exif.ColorSpace Xmp.photoshop.ICCProfile Xmp.photoshop.ColorMode");
    if (!image_is_cropped(image))
        return;
    if (exiv2_remove(tags, "Xmp.iptcExt.PersonInImage*"))
        add_loss(&how->losses,
                 "the crop may not show the people whom the file names, so their names were dropped");
    replace(tags, "Xmp.GPano.CroppedAreaImageWidthPixels", image->width);
    replace(tags, "Xmp.GPano.CroppedAreaImageHeightPixels", image->height);
    shift(tags, "Xmp.GPano.CroppedAreaLeftPixels", image->metadata->origin_x);
    shift(tags, "Xmp.GPano.CroppedAreaTopPixels", image->metadata->origin_y);
}

static void prepare_exif(const DeblurImage *image, bool adds_resolution, Encoding *how)
{
    const Buffer *old = &image->metadata->exif;
    Buffer spare = {0};
    GExiv2Metadata *tags = open_exif(old, &spare);
    if (tags) {
        renew_exif(tags, image, how);
        if (adds_resolution)
            set_resolution(tags, image->metadata);
        exiv2_save_exif(tags, *buffer_text(old) == 'M', &how->exif);
        exiv2_close(tags);
    }
    if (!tags)
        add_loss(&how->losses, "the EXIF data is damaged, and was dropped");
    else if (exif_has_maker_note(old) && !exif_has_maker_note(&how->exif))
        add_loss(&how->losses, LOST_MAKER_NOTE);
    buffer_free(&spare);
}

static void prepare_xmp(const DeblurImage *image, Encoding *how)
{
    Buffer wrapped = {0};
    exiv2_wrap_xmp(buffer_text(&image->metadata->xmp), &wrapped);
    GExiv2Metadata *tags = exiv2_open(wrapped.bytes, wrapped.size);
    bool is_sound = tags && gexiv2_metadata_has_xmp(tags);
    if (is_sound) {
        renew_xmp(tags, image, how);
        is_sound = exiv2_save_xmp(tags, &how->xmp);
    }
    if (tags)
        exiv2_close(tags);
    if (!is_sound)
        add_loss(&how->losses, "the XMP data is empty or damaged, and was dropped");
    how->xmp.failed |= wrapped.failed;
    buffer_free(&wrapped);
}

void metadata_renew(const DeblurImage *image, bool needs_resolution, Encoding *how)
{
    const DeblurMetadata *metadata = image->metadata;
    const bool adds_resolution = needs_resolution && metadata->resolution_x > 0;
    if (metadata->exif.size || adds_resolution)
        prepare_exif(image, adds_resolution, how);
    if (metadata->xmp.size)
        prepare_xmp(image, how);
    buffer_append(&how->iptc, metadata->iptc.bytes, metadata->iptc.size);
}
