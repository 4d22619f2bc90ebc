#include <lcms2.h>
#include <string.h>

#include "core/numeric.h"
#include "format/icc.h"

bool icc_read_curve(const Buffer *profile, float *table)
{
    cmsHPROFILE own = cmsOpenProfileFromMem(profile->bytes, (cmsUInt32Number)profile->size),
                xyz = cmsCreateXYZProfile();
    const bool is_grey = own && cmsGetColorSpace(own) == cmsSigGrayData;
    cmsHTRANSFORM transform =
        own && xyz ? cmsCreateTransform(own, is_grey ? TYPE_GRAY_FLT : TYPE_RGB_FLT, xyz, TYPE_XYZ_FLT,
                                        INTENT_RELATIVE_COLORIMETRIC, cmsFLAGS_NOOPTIMIZE)
                   : NULL;
    for (int k = 0; transform && k <= CURVE_STEPS; k++) {
        const float level = (float)k / CURVE_STEPS;
        float colour[3];
        cmsDoTransform(transform, (const float[]){level, level, level}, colour, 1);
        table[k] = colour[1];
    }
    if (transform)
        cmsDeleteTransform(transform);
    cmsCloseProfile(own);
    cmsCloseProfile(xyz);
    return transform != NULL;
}

static void transform_ink(cmsHTRANSFORM transform, DeblurImage *image, const float *black)
{
    enum { RUN = 1024 };
    const float *const inks[] = {image_plane(image, 0), image_plane(image, 1), image_plane(image, 2), black};
    for (size_t start = 0; start < image_pixels(image); start += RUN) {
        const size_t left = image_pixels(image) - start, count = left < RUN ? left : RUN;
        cmsUInt16Number ink[RUN][4], light[RUN][3];
        for (size_t k = 0; k < count; k++)
            for (int c = 0; c < 4; c++)
                ink[k][c] = (cmsUInt16Number)lroundf(UINT16_MAX * clamp_unit(inks[c][start + k]));
        cmsDoTransform(transform, ink, light, (cmsUInt32Number)count);
        for (size_t k = 0; k < count; k++)
            for (int c = 0; c < 3; c++)
                image_plane(image, c)[start + k] = (float)light[k][c] / UINT16_MAX;
    }
}

bool icc_ink_to_srgb(const Buffer *profile, DeblurImage *image, const float *black)
{
    cmsHPROFILE press = cmsOpenProfileFromMem(profile->bytes, (cmsUInt32Number)profile->size);
    cmsHPROFILE srgb = cmsCreate_sRGBProfile();
    cmsHTRANSFORM transform = press && srgb ? cmsCreateTransform(press, TYPE_CMYK_16, srgb, TYPE_RGB_16,
                                                                 INTENT_PERCEPTUAL, cmsFLAGS_HIGHRESPRECALC)
                                            : NULL;
    if (transform) {
        transform_ink(transform, image, black);
        cmsDeleteTransform(transform);
    }
    cmsCloseProfile(press);
    cmsCloseProfile(srgb);
    return transform != NULL;
}

static cmsToneCurve *new_tone_curve(Curve curve)
{
    static const double srgb[] = {2.4, 1 / 1.055, 0.055 / 1.055, 1 / 12.92, 0.04045};
    if (!curve.table)
        return curve.gamma > 0 ? cmsBuildGamma(NULL, curve.gamma)
                               : cmsBuildParametricToneCurve(NULL, 4, srgb);
    cmsUInt16Number table[CURVE_STEPS + 1];
    for (int k = 0; k <= CURVE_STEPS; k++)
        table[k] = (cmsUInt16Number)lroundf(UINT16_MAX * fminf(curve.table[k], 1));
    return cmsBuildTabulatedToneCurve16(NULL, CURVE_STEPS + 1, table);
}

static cmsCIExyY chromaticity(const Primaries *primaries, int index)
{
    return (cmsCIExyY){primaries->xy[index][0], primaries->xy[index][1], 1};
}

static bool save(cmsHPROFILE made, const char *name, Buffer *profile)
{
    enum { DATE_OFFSET = 24 };
    static const unsigned char fixed_date[12] = {7, 208, 0,
                                                 1, 0,   1}; /* so that a run can be repeated to the byte */
    cmsMLU *description = cmsMLUalloc(NULL, 1);
    cmsUInt32Number size = 0;
    const bool is_named = description && cmsMLUsetASCII(description, "en", "US", name) &&
                          cmsWriteTag(made, cmsSigProfileDescriptionTag, description);
    cmsMLUfree(description);
    unsigned char *bytes =
        is_named && cmsSaveProfileToMem(made, NULL, &size) ? buffer_extend(profile, size) : NULL;
    if (!bytes || !cmsSaveProfileToMem(made, bytes, &size)) {
        buffer_truncate(profile, 0);
        return false;
    }
    memcpy(bytes + DATE_OFFSET, fixed_date, sizeof fixed_date);
    return true;
}

bool icc_write(const Primaries *primaries, Curve curve, const char *name, Buffer *profile)
{
    cmsToneCurve *tone = new_tone_curve(curve);
    if (!tone)
        return false;
    const cmsCIExyY white = primaries ? chromaticity(primaries, 0) : *cmsD50_xyY();
    cmsHPROFILE made =
        primaries
            ? cmsCreateRGBProfile(&white,
                                  &(cmsCIExyYTRIPLE){chromaticity(primaries, 1), chromaticity(primaries, 2),
                                                     chromaticity(primaries, 3)},
                                  (cmsToneCurve *[]){tone, tone, tone})
            : cmsCreateGrayProfile(&white, tone);
    const bool is_saved = made && save(made, name, profile);
    cmsCloseProfile(made);
    cmsFreeToneCurve(tone);
    return is_saved;
}
