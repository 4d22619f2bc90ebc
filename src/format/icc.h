/* ICC profiles, through Little CMS. Without that library every call fails. */
#ifndef DEBLUR_FORMAT_ICC_H
#define DEBLUR_FORMAT_ICC_H

#include "core/buffer.h"
#include "image/colour.h"
#include "image/image.h"

/* The x and y of white, red, green and blue. */
typedef struct Primaries {
    double xy[4][2];
} Primaries;

#ifdef HAVE_LCMS
enum { HAS_ICC_LIBRARY = true };

/* The luminance of CURVE_STEPS + 1 even steps from black to white. */
bool icc_read_curve(const Buffer *profile, float *table);

/* Without primaries it is a profile for grey. */
bool icc_write(const Primaries *primaries, Curve curve, const char *name, Buffer *profile);

/* The picture's channels hold cyan, magenta and yellow. */
bool icc_ink_to_srgb(const Buffer *profile, DeblurImage *image, const float *black);
#else
enum { HAS_ICC_LIBRARY = false };
#define icc_read_curve(profile, table) ((void)(profile), (void)(table), false)
#define icc_write(primaries, curve, name, profile) ((void)(primaries), (void)(curve), (void)(profile), false)
#define icc_ink_to_srgb(profile, image, black) false
#endif

#endif
