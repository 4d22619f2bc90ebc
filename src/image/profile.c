#include "image/profile.h"

#include <string.h>

#include "core/numeric.h"
#include "image/colour.h"
#include "image/tags.h"

enum { ICC_HEADER = 128, ICC_ENTRY = 12, FIXED_ONE = 65536 };

static bool has_word(const Tags *icc, uint64_t offset, const char *word)
{
    return offset + 4 <= icc->size && memcmp(icc->bytes + offset, word, 4) == 0;
}

/* The offset of the green or the grey curve, or 0. */
static uint64_t find_curve(const Tags *icc)
{
    for (uint64_t k = 0; k < tags_get(icc, ICC_HEADER, 4) && k < MAX_TAGS; k++) {
        const uint64_t entry = ICC_HEADER + 4 + k * ICC_ENTRY;
        if (has_word(icc, entry, "gTRC") || has_word(icc, entry, "kTRC"))
            return tags_get(icc, entry + 4, 4);
    }
    return 0;
}

/* ICC.1:2010, 10.5 and 10.16. NaN for anything else. */
static double curve_at(const Tags *icc, uint64_t curve, double x)
{
    const uint64_t values = curve + 12, count = tags_get(icc, curve + 8, 4), kind = count >> 16;
    if (has_word(icc, curve, "curv") && count <= 1)
        return pow(x, count ? (double)tags_get(icc, values, 2) / 256 : 1);
    if (has_word(icc, curve, "curv")) {
        const double place = x * (double)(count - 1),
                     below = (double)tags_get(icc, values + 2 * (uint64_t)place, 2);
        return (below +
                fmod(place, 1) * ((double)tags_get(icc, values + 2 * (uint64_t)place + 2, 2) - below)) /
               UINT16_MAX;
    }
    double p[7];
    for (int k = 0; k < LENGTH(p); k++)
        p[k] = (double)(int32_t)tags_get(icc, values + 4 * (uint64_t)k, 4) / FIXED_ONE;
    if (!has_word(icc, curve, "para") || kind > 4)
        return NAN;
    if (kind >= 3 && x < p[4])
        return p[3] * x + (kind == 4 ? p[6] : 0);
    return kind == 0 ? pow(x, p[0])
                     : pow(fmax(p[1] * x + p[2], 0), p[0]) + (kind == 2   ? p[3]
                                                              : kind == 4 ? p[5]
                                                                          : 0);
}

static bool follows(const Tags *icc, uint64_t curve, float gamma, double tolerance)
{
    for (int k = 1; k < 10; k++)
        if (!(fabs(curve_at(icc, curve, k / 10.0) - sample_to_light(gamma, (float)k / 10)) < tolerance))
            return false;
    return true;
}

static DeblurStatus refuse(const char *what, DeblurError *error)
{
    return FAIL(error, DEBLUR_ERROR_DATA,
                "the picture has %s, which deblur cannot undo; drop --linear, or convert it to sRGB or to "
                "linear floats",
                what);
}

static DeblurStatus gamma_of_profile(const Buffer *profile, float *gamma, DeblurError *error)
{
    const Tags icc = {profile->bytes, profile->size, true};
    const uint64_t curve = find_curve(&icc);
    if (curve && follows(&icc, curve, 0, 0.002))
        return DEBLUR_OK;
    *gamma = curve ? (float)-log2(curve_at(&icc, curve, 0.5)) : 0;
    return *gamma > 0.5F && *gamma < 4 && follows(&icc, curve, *gamma, 0.02)
               ? DEBLUR_OK
               : refuse("an ICC profile whose curve is neither a power nor that of sRGB", error);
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

DeblurStatus image_gamma(const DeblurImage *image, float *gamma, DeblurError *error)
{
    enum { UNSPECIFIED = 2, PNG_UNIT = 100000 };
    const PngColour *png = &image->metadata->png;
    *gamma = 0;
    if (png->has_code_points && png->code_points[1] != UNSPECIFIED)
        return gamma_of_code_point(png->code_points[1], gamma, error);
    if (image->metadata->icc.size)
        return gamma_of_profile(&image->metadata->icc, gamma, error);
    /* Many programs write a gamma of 2.2 and mean sRGB. */
    if (png->has_gamma && !png->has_srgb && png->gamma > 0 && fabs(2.2 * png->gamma / PNG_UNIT - 1) > 0.02)
        *gamma = (float)clamp((double)PNG_UNIT / png->gamma, 0.2, 5);
    return DEBLUR_OK;
}

static void append_word(Buffer *icc, uint64_t value)
{
    unsigned char word[4];
    tags_put(word, sizeof word, true, value);
    buffer_append(icc, word, sizeof word);
}

void append_adobe_rgb_profile(Buffer *icc)
{
    enum {
        POINTS = 4,
        XYZ_SIZE = 20,
        CURVE_SIZE = 16,
        TEXT_SIZE = 128,
        TAGS = POINTS + 5,
        DATA = ICC_HEADER + 4 + TAGS * ICC_ENTRY
    };
    /* The white of the connection space, and the primaries adapted to it, in 65536ths. */
    static const uint32_t points[POINTS][3] = {
        {63190, 65536, 54061}, {39960, 20389, 1276}, {13453, 41004, 3989}, {9777, 4143, 48796}};
    static const char names[TAGS][5] = {"wtpt", "rXYZ", "gXYZ", "bXYZ", "rTRC",
                                        "gTRC", "bTRC", "desc", "cprt"};
    static const char curve[CURVE_SIZE] = "curv\0\0\0\0\0\0\0\1\2\63"; /* a power of 563 / 256 */
    static const char texts[2][TEXT_SIZE] = {"desc\0\0\0\0\0\0\0\41Compatible with Adobe RGB (1998)",
                                             "text\0\0\0\0No copyright"};
    static const char start[64] = "\0\0\0\0\2\20\0\0mntrRGB XYZ \7\320\0\1\0\1\0\0\0\0\0\0acsp",
                      rest[48] = {0};
    const size_t after_points = DATA + POINTS * XYZ_SIZE;
    append_word(icc, after_points + sizeof curve + sizeof texts);
    buffer_append(icc, start, sizeof start);
    for (int axis = 0; axis < 3; axis++)
        append_word(icc, points[0][axis]);
    buffer_append(icc, rest, sizeof rest);
    append_word(icc, TAGS);
    for (size_t k = 0; k < TAGS; k++) {
        const bool is_point = k < POINTS, is_curve = k < POINTS + 3;
        buffer_append_text(icc, names[k]);
        append_word(icc, is_point   ? DATA + k * XYZ_SIZE
                         : is_curve ? after_points
                                    : after_points + CURVE_SIZE + (k - POINTS - 3) * TEXT_SIZE);
        append_word(icc, is_point ? XYZ_SIZE : is_curve ? CURVE_SIZE : TEXT_SIZE);
    }
    for (int k = 0; k < POINTS; k++) {
        buffer_append(icc, "XYZ \0\0\0", 8);
        for (int axis = 0; axis < 3; axis++)
            append_word(icc, points[k][axis]);
    }
    buffer_append(icc, curve, sizeof curve);
    buffer_append(icc, texts, sizeof texts);
}
