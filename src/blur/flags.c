/* The values of -g, -d, -m and --moffat, as people type them. */
#include <string.h>
#include <strings.h>

#include "blur/kernel.h"
#include "core/number.h"
#include "core/numeric.h"

/* "A", "A,B", "AxA2,B" or "AxA2,B,C". */
typedef struct Values {
    double first, height, second, third;
    bool has_height, has_second, has_third;
} Values;

static void skip_blanks(const char **text)
{
    *text += strspn(*text, " \t");
}

static bool skip(const char **text, const char *word)
{
    skip_blanks(text);
    const bool found = strncasecmp(*text, word, strlen(word)) == 0;
    if (found)
        *text += strlen(word);
    return found;
}

static bool scan_value(const char **text, char point, double *value)
{
    static const char *const units[] = {"px", "degrees", "deg", "\u00b0"};
    if (!number_scan(text, point, value))
        return false;
    for (int k = 0; k < LENGTH(units) && !skip(text, units[k]); k++) {
    }
    return isfinite(*value);
}

/* A semicolon between the values frees the comma to be a decimal mark. */
static bool scan_values(const char *text, Values *values)
{
    const bool semicolon = strchr(text, ';') != NULL;
    const char point = semicolon && strchr(text, ',') ? ',' : '.';
    *values = (Values){0};
    if (!scan_value(&text, point, &values->first))
        return false;
    values->has_height = skip(&text, "x") || skip(&text, "\u00d7");
    if (values->has_height && !scan_value(&text, point, &values->height))
        return false;
    const bool after_blank = text[-1] == ' ';
    values->has_second = skip(&text, semicolon ? ";" : ",") || (after_blank && *text);
    if (values->has_second && !scan_value(&text, point, &values->second))
        return false;
    values->has_third = values->has_height && skip(&text, semicolon ? ";" : ",");
    if (values->has_third && !scan_value(&text, point, &values->third))
        return false;
    skip_blanks(&text);
    return !*text;
}

static DeblurStatus parse_gaussian(const Values *values, DeblurKernel **kernel, DeblurError *error)
{
    if (!values->has_second)
        return deblur_kernel_gaussian(0, values->first, kernel, error);
    const double width = values->first, height = values->has_height ? values->height : width;
    if (width != floor(width) || height != floor(height) || width < 1 || height < 1)
        return FAIL(error, DEBLUR_ERROR_ARGUMENT, "the size must be a whole number from 1, as in 9,4");
    return kernel_gaussian(width, height, values->second, kernel, error);
}

DeblurStatus deblur_kernel_parse(DeblurFamily family, const char *text, DeblurKernel **kernel,
                                 DeblurError *error)
{
    *kernel = NULL;
    if (family == DEBLUR_SHAKE)
        return deblur_kernel_load(text, kernel, error);
    Values values;
    const bool scanned = scan_values(text, &values);
    switch (family) {
    case DEBLUR_GAUSSIAN:
        if (!scanned || (values.has_height && !values.has_second) || values.has_third)
            return FAIL(error, DEBLUR_ERROR_ARGUMENT, "expected SIZE,SIGMA or SIGMA, as in 9,4 or 1.5");
        return parse_gaussian(&values, kernel, error);
    case DEBLUR_DISK:
        if (!scanned || values.has_height || values.has_second)
            return FAIL(error, DEBLUR_ERROR_ARGUMENT,
                        "expected one RADIUS, as in 6 or, with a decimal point, 2.5");
        return deblur_kernel_disk(values.first, kernel, error);
    case DEBLUR_MOTION:
        if (!scanned || values.has_height)
            return FAIL(error, DEBLUR_ERROR_ARGUMENT,
                        "expected LENGTH,ANGLE or LENGTH, as in 21,11 or 20.5,-30");
        return deblur_kernel_motion(values.first, values.second, kernel, error);
    case DEBLUR_MOFFAT:
        if (!scanned || values.has_height != values.has_third || (values.has_second && values.second == 0))
            return FAIL(error, DEBLUR_ERROR_ARGUMENT,
                        "expected FWHM,BETA or FWHM, as in 3.5,2.5 or 4, or for an ellipse "
                        "LONGxSHORT,BETA,ANGLE, as in 5x3,2.5,30");
        return deblur_kernel_elliptical_moffat(values.first, values.has_height ? values.height : values.first,
                                               values.second, values.third, kernel, error);
    default:
        return FAIL(error, DEBLUR_ERROR_ARGUMENT, "this family of blurs has no parameters");
    }
}
