#include "options/values.h"

#include <ctype.h>
#include <errno.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "core/buffer.h"
#include "core/number.h"

DeblurStatus read_number(const char *text, double low, double high, double *value, DeblurError *error)
{
    if (!number_parse(text, '.', value) || !isfinite(*value))
        return USAGE(error, "expected a number%s",
                     strchr(text, ',') ? " with a decimal point, such as 1.5" : "");
    if (*value < low || *value > high)
        return USAGE(error, "expected a number from %g to %g", low, high);
    return DEBLUR_OK;
}

DeblurStatus read_whole(const char *text, int low, int high, int *value, DeblurError *error)
{
    double number;
    if (!number_parse(text, '.', &number) || !(number >= low && number <= high) || number != floor(number))
        return USAGE(error, "expected a whole number from %d to %d", low, high);
    *value = (int)number;
    return DEBLUR_OK;
}

DeblurStatus read_choice(const char *text, const Choice *choices, int *value, DeblurError *error)
{
    for (const Choice *choice = choices; choice->name; choice++)
        if (strcasecmp(choice->name, text) == 0) {
            *value = choice->value;
            return DEBLUR_OK;
        }
    Buffer names = {0};
    buffer_append_text(&names, choices->name);
    for (const Choice *choice = choices + 1; choice->name; choice++)
        buffer_printf(&names, "%s%s", choice[1].name ? ", " : " or ", choice->name);
    const DeblurStatus status = USAGE(error, "expected %s", buffer_text(&names));
    buffer_free(&names);
    return status;
}

const char *choice_name(const Choice *choices, int value)
{
    while (choices->name && choices->value != value)
        choices++;
    return choices->name ? choices->name : "";
}

bool scan_wholes(const char *text, const char *separators, int *const *values)
{
    for (;; separators++) {
        char *end;
        const long value = strtol(text, &end, 10);
        if (!isdigit((unsigned char)*text) || value > INT32_MAX / 2 ||
            tolower((unsigned char)*end) != *separators)
            return false;
        **values++ = (int)value;
        if (!*separators)
            return true;
        text = end + 1;
    }
}

DeblurStatus read_seed(const char *text, uint64_t *seed, DeblurError *error)
{
    char *end;
    errno = 0;
    *seed = strtoull(text, &end, 10);
    return isdigit((unsigned char)*text) && !*end && !errno ? DEBLUR_OK
                                                            : USAGE(error, "expected a whole number from 0");
}

DeblurStatus read_region(const char *text, DeblurRegion *region, DeblurError *error)
{
    if (!scan_wholes(text, "x++", (int *[]){&region->width, &region->height, &region->x, &region->y}) ||
        !region->width || !region->height)
        return USAGE(error, "expected WIDTHxHEIGHT+X+Y, such as 400x300+100+50");
    return DEBLUR_OK;
}
