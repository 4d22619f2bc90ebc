#include "format/profile.h"

#include <string.h>

#include "core/numeric.h"
#include "format/exif.h"
#include "format/icc.h"

enum { UNSPECIFIED = 2, PNG_UNIT = 100000 };

#define D65 0.3127, 0.329

/* By the code points of ITU-T H.273. */
static const Primaries known_primaries[] = {
    [1] = {{{D65}, {0.64, 0.33}, {0.3, 0.6}, {0.15, 0.06}}}, /* sRGB */
    [4] = {{{0.31, 0.316}, {0.67, 0.33}, {0.21, 0.71}, {0.14, 0.08}}},
    [5] = {{{D65}, {0.64, 0.33}, {0.29, 0.6}, {0.15, 0.06}}},
    [6] = {{{D65}, {0.63, 0.34}, {0.31, 0.595}, {0.155, 0.07}}},
    [7] = {{{D65}, {0.63, 0.34}, {0.31, 0.595}, {0.155, 0.07}}},
    [9] = {{{D65}, {0.708, 0.292}, {0.17, 0.797}, {0.131, 0.046}}}, /* BT.2020 */
    [11] = {{{0.314, 0.351}, {0.68, 0.32}, {0.265, 0.69}, {0.15, 0.06}}},
    [12] = {{{D65}, {0.68, 0.32}, {0.265, 0.69}, {0.15, 0.06}}}, /* Display P3 */
};
static const Primaries adobe_rgb = {{{D65}, {0.64, 0.33}, {0.21, 0.71}, {0.15, 0.06}}};

static bool follows(const float *table, float gamma)
{
    const float tolerance = 0.002F;
    for (int k = 0; k <= CURVE_STEPS; k++)
        if (!(fabsf(table[k] - sample_to_light((Curve){gamma}, (float)k / CURVE_STEPS)) < tolerance))
            return false;
    return true;
}

/* A table runs from 0 to 1, and never stands still, so that it has an inverse. */
static void read_curve(const Buffer *profile, ProfileCurve *curve)
{
    const float least_rise = 0.002F / CURVE_STEPS;
    float table[CURVE_STEPS + 1] = {0};
    if (!icc_read_curve(profile, table) || !all_finite(table, CURVE_STEPS + 1) ||
        table[CURVE_STEPS] <= table[0])
        return;
    const float black = table[0], range = table[CURVE_STEPS] - black;
    for (int k = 0; k <= CURVE_STEPS; k++)
        table[k] = k ? fmaxf(fminf((table[k] - black) / range, 1), table[k - 1] + least_rise) : 0;
    curve->is_known = true;
    curve->gamma = follows(table, 0) ? 0 : -log2f(table[CURVE_STEPS / 2]);
    if (!follows(table, curve->gamma))
        buffer_append(&curve->table, table, sizeof table);
}

void profile_interpret(DeblurImage *image)
{
    DeblurMetadata *metadata = image->metadata;
    const Curve of_adobe_rgb = {563.0F / 256};
    if (!metadata->icc.size && !metadata->png.has_srgb && image->channels == 3 &&
        exif_says_adobe_rgb(&metadata->exif) &&
        !icc_write(&adobe_rgb, of_adobe_rgb, "Compatible with Adobe RGB (1998)", &metadata->icc))
        add_loss(&metadata->losses,
                 "only EXIF says that this is Adobe RGB; a build with Little CMS adds a profile");
    if (metadata->icc.size)
        read_curve(&metadata->icc, &metadata->curve);
}

static DeblurStatus refuse(const char *what, DeblurError *error)
{
    return FAIL(error, DEBLUR_ERROR_DATA,
                "the picture has %s, which deblur cannot undo; drop --linear, or convert it to sRGB or to "
                "linear floats",
                what);
}

/* The transfer characteristics of ITU-T H.273. Those of video are near a power of 1.96. */
static DeblurStatus gamma_of_code_point(int code, float *gamma, DeblurError *error)
{
    enum { SRGB = 13, PQ = 16, HLG = 18 };
    static const float gammas[] = {[1] = 1.96F, [4] = 2.2F,   [5] = 2.8F,   [6] = 1.96F, [7] = 1.96F,
                                   [8] = 1,     [14] = 1.96F, [15] = 1.96F, [17] = 2.6F};
    *gamma = code < LENGTH(gammas) ? gammas[code] : 0;
    if (*gamma > 0 || code == SRGB)
        return DEBLUR_OK;
    return refuse(code == PQ    ? "the HDR curve PQ"
                  : code == HLG ? "the HDR curve HLG"
                                : "an unusual transfer curve",
                  error);
}

DeblurStatus image_curve(const DeblurImage *image, Curve *curve, DeblurError *error)
{
    const DeblurMetadata *metadata = image->metadata;
    const PngColour *png = &metadata->png;
    *curve = (Curve){0};
    if (png->has_code_points && png->code_points[1] != UNSPECIFIED)
        return gamma_of_code_point(png->code_points[1], &curve->gamma, error);
    if (metadata->icc.size && !metadata->curve.is_known)
        return refuse(HAS_ICC_LIBRARY ? "a damaged ICC profile"
                                      : "an ICC profile, and this build lacks Little CMS: a curve",
                      error);
    if (metadata->icc.size)
        *curve = (Curve){metadata->curve.gamma, (const float *)metadata->curve.table.bytes};
    /* Many programs write a gamma of 2.2 and mean sRGB. */
    else if (png->has_gamma && !png->has_srgb && png->gamma > 0 &&
             fabs(2.2 * png->gamma / PNG_UNIT - 1) > 0.02)
        curve->gamma = (float)clamp((double)PNG_UNIT / png->gamma, 0.2, 5);
    return DEBLUR_OK;
}

/* Those of sRGB unless the file says otherwise. Returns false for a code that is not known. */
static bool find_primaries(const PngColour *png, Primaries *primaries)
{
    const int code = png->has_code_points && png->code_points[0] != UNSPECIFIED ? png->code_points[0] : 1;
    *primaries = known_primaries[code < LENGTH(known_primaries) ? code : 0];
    for (int k = 0; png->has_chromaticities && !png->has_code_points && !png->has_srgb &&
                    k < LENGTH(png->chromaticities);
         k++)
        primaries->xy[k / 2][k % 2] = (double)png->chromaticities[k] / PNG_UNIT;
    return primaries->xy[0][0] > 0;
}

static bool is_for_grey(const Buffer *profile)
{
    enum { SPACE_OFFSET = 16 };
    return profile->size > SPACE_OFFSET + 4 && memcmp(profile->bytes + SPACE_OFFSET, "GRAY", 4) == 0;
}

bool profile_for_saving(const DeblurImage *image, ColourRoom room, Buffer *profile)
{
    const DeblurMetadata *metadata = image->metadata;
    const PngColour *png = &metadata->png;
    const bool is_grey = image->channels == 1 && !room.lacks_grey;
    if (metadata->icc.size && (is_grey || !is_for_grey(&metadata->icc))) {
        buffer_append(profile, metadata->icc.bytes, metadata->icc.size);
        return true;
    }
    /* Many readers of PNG pass over its code points, so those of another format get a profile too. */
    const bool is_told = png->has_code_points ? room.has_code_points : room.has_png_chunks;
    if (!metadata->icc.size && is_told && (!room.has_png_chunks || metadata->format == FORMAT_PNG))
        return true;
    Primaries primaries;
    Curve curve;
    if (!find_primaries(png, &primaries) || image_curve(image, &curve, NULL))
        return is_told && !metadata->icc.size;
    bool is_srgb = curve.gamma == 0 && !curve.table;
    for (int k = 0; k < 8; k++)
        is_srgb &= is_grey || fabs(primaries.xy[k / 2][k % 2] - known_primaries[1].xy[k / 2][k % 2]) < 0.001;
    return is_srgb || icc_write(is_grey ? NULL : &primaries, curve, "The colours of the original", profile) ||
           (is_told && !metadata->icc.size);
}
