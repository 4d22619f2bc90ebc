/* XMP is XML, in which a property is an attribute or an element. The packet is copied, so what is not known
 * here stays. */
#include <stdlib.h>
#include <string.h>

#include "core/numeric.h"
#include "format/credits.h"

#define SPACES " \t\r\n"

typedef enum Fate { KEPT, DROPPED, DROPPED_IF_MOVED, NEW_WIDTH, NEW_HEIGHT, PLUS_LEFT, PLUS_TOP } Fate;

/* Each is the start of a namespace's address, after its scheme, and the start of a name. */
static const struct {
    const char *space, *name;
    Fate fate;
} fates[] = {
    {"ns.adobe.com/xap/1.0/", "Thumbnails", DROPPED},
    {"ns.adobe.com/xmp/note/", "HasExtendedXMP", DROPPED},
    {"ns.adobe.com/tiff/", "Orientation", DROPPED},
    {"ns.adobe.com/tiff/", "ImageWidth", DROPPED},
    {"ns.adobe.com/tiff/", "ImageLength", DROPPED},
    {"ns.adobe.com/exif/", "PixelXDimension", DROPPED},
    {"ns.adobe.com/exif/", "PixelYDimension", DROPPED},
    {"ns.adobe.com/hdr-gain-map/", "", DROPPED},
    {"ns.google.com/photos/1.0/image/", "", DROPPED},
    {"ns.google.com/photos/1.0/depthmap/", "", DROPPED},
    {"ns.google.com/photos/1.0/container/", "", DROPPED},
    {"ns.google.com/photos/1.0/camera/", "MotionPhoto", DROPPED},
    {"ns.google.com/photos/1.0/camera/", "MicroVideo", DROPPED},
    {"www.metadataworkinggroup.com/schemas/regions/", "Regions", DROPPED_IF_MOVED},
    {"ns.google.com/photos/1.0/panorama/", "CroppedAreaImageWidthPixels", NEW_WIDTH},
    {"ns.google.com/photos/1.0/panorama/", "CroppedAreaImageHeightPixels", NEW_HEIGHT},
    {"ns.google.com/photos/1.0/panorama/", "CroppedAreaLeftPixels", PLUS_LEFT},
    {"ns.google.com/photos/1.0/panorama/", "CroppedAreaTopPixels", PLUS_TOP},
};

typedef struct Text {
    const char *start;
    size_t length;
} Text;

typedef struct Packet {
    const DeblurImage *image;
    Text prefixes[LENGTH(fates)]; /* that it gives those namespaces, with the colon left off */
    Buffer *out;
} Packet;

static bool starts_with(const char *text, const char *start)
{
    return strncmp(text, start, strlen(start)) == 0;
}

static void find_prefixes(Packet *packet, const char *text)
{
    while ((text = strstr(text, "xmlns:"))) {
        text += strlen("xmlns:");
        const Text prefix = {text, strcspn(text, "=" SPACES)};
        text += prefix.length + strspn(text + prefix.length, "=\"'" SPACES);
        const size_t scheme = strcspn(text, ":\"'");
        for (int k = 0; starts_with(text + scheme, "://") && k < LENGTH(fates); k++) {
            const char *address = text + scheme + strlen("://");
            /* Other namespaces lie under that of the basic properties. */
            if (starts_with(address, fates[k].space) &&
                (!packet->prefixes[k].length || strchr("\"'", address[strlen(fates[k].space)])))
                packet->prefixes[k] = prefix;
        }
    }
}

static Fate fate_of(const Packet *packet, const char *name)
{
    const bool is_cropped = image_is_cropped(packet->image);
    for (int k = 0; k < LENGTH(fates); k++) {
        const Text prefix = packet->prefixes[k];
        if (!prefix.length || strncmp(name, prefix.start, prefix.length) != 0 || name[prefix.length] != ':' ||
            !starts_with(name + prefix.length + 1, fates[k].name))
            continue;
        if (fates[k].fate == DROPPED_IF_MOVED)
            return is_cropped || packet->image->metadata->was_turned ? DROPPED : KEPT;
        return is_cropped || fates[k].fate == DROPPED ? fates[k].fate : KEPT;
    }
    return KEPT;
}

static const char *copy_up_to(const Packet *packet, const char *from, const char *end)
{
    buffer_append(packet->out, from, (size_t)(end - from));
    return end;
}

static const char *copy_value(const Packet *packet, Fate fate, const char *value, const char *end)
{
    const DeblurImage *image = packet->image;
    const double old = (double)strtol(value, NULL, 10);
    if (fate == KEPT)
        return copy_up_to(packet, value, end);
    buffer_printf(packet->out, "%.0f",
                  fate == NEW_WIDTH ? image->width
                  : fate == NEW_HEIGHT
                      ? image->height
                      : old + (fate == PLUS_LEFT ? image->metadata->origin_x : image->metadata->origin_y));
    return end;
}

/* From after an element's name to the end of its tag. */
static const char *copy_attributes(const Packet *packet, const char *text)
{
    for (;;) {
        const char *name = text + strspn(text, SPACES), *quote = name + strcspn(name, "\"'>");
        const char *end = *quote && *quote != '>' ? strchr(quote + 1, *quote) : NULL;
        if (!end)
            return copy_up_to(packet, text, quote + (*quote != 0));
        const Fate fate = fate_of(packet, name);
        if (fate != DROPPED)
            copy_up_to(packet, copy_value(packet, fate, copy_up_to(packet, text, quote + 1), end), end + 1);
        text = end + 1;
    }
}

/* Past the element whose name this is. None of those that are dropped holds another of its name. */
static const char *skip_element(Text name)
{
    const char *text = name.start + strcspn(name.start, ">");
    if (*text && text[-1] != '/') {
        do
            text = strstr(text + 1, "</");
        while (text && (strncmp(text + 2, name.start, name.length) != 0 ||
                        !strchr(">" SPACES, text[2 + name.length])));
        text = text ? text + strcspn(text, ">") : strchr(name.start, 0);
    }
    return text + (*text != 0);
}

void xmp_renew(const DeblurImage *image, Buffer *xmp)
{
    const char *text = buffer_text(&image->metadata->xmp);
    Packet packet = {image, .out = xmp};
    find_prefixes(&packet, text);
    for (const char *tag; (tag = strchr(text, '<'));) {
        const Text name = {tag + 1, strcspn(tag + 1, "/>" SPACES)};
        const Fate fate = fate_of(&packet, name.start);
        const bool is_padding = starts_with(tag, "<?xpacket end") && text + strspn(text, SPACES) == tag;
        copy_up_to(&packet, is_padding ? tag : text, tag);
        if (fate == DROPPED) {
            text = skip_element(name);
            continue;
        }
        text = copy_attributes(&packet, copy_up_to(&packet, tag, name.start + name.length));
        if (fate != KEPT)
            text = copy_value(&packet, fate, text, text + strcspn(text, "<"));
    }
}
