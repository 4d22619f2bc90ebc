#include <lcms2.h>
#include <string.h>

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
