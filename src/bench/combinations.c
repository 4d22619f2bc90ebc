#include "bench/combinations.h"

#include <stdlib.h>
#include <string.h>

#include "options/values.h"

enum { MOST_BLURS_TO_COMBINE = 6 };

static DeblurStatus list_all(Buffer *combinations, int blurs, DeblurError *error)
{
    if (blurs > MOST_BLURS_TO_COMBINE)
        return USAGE(error, "%d blurs make too many combinations; choose some, as in --combinations 1,2,1+2",
                     blurs);
    for (int size = 1; size <= blurs; size++)
        for (uint64_t set = 1; set < 1U << blurs; set++)
            if (__builtin_popcountll(set) == size)
                buffer_append(combinations, &set, sizeof set);
    return DEBLUR_OK;
}

static DeblurStatus parse_list(Buffer *combinations, const char *list, int blurs, DeblurError *error)
{
    uint64_t set = 0;
    for (const char *text = list;; text++) {
        char *end;
        const long blur = strtol(text, &end, 10);
        text = end + strspn(end, " ");
        if (blur < 1 || blur > blurs || !strchr(",+", *text))
            return USAGE(error, "--combinations %s: expected the blurs' numbers from 1 to %d, as in 1,2,1+2",
                         list, blurs);
        set |= (uint64_t)1 << (blur - 1);
        if (*text == '+')
            continue;
        buffer_append(combinations, &set, sizeof set);
        set = 0;
        if (!*text)
            return DEBLUR_OK;
    }
}

DeblurStatus list_combinations(Buffer *combinations, const char *list, int blurs, DeblurError *error)
{
    TRY(list ? parse_list(combinations, list, blurs, error) : list_all(combinations, blurs, error));
    return combinations->failed ? FAIL_MEMORY(error) : DEBLUR_OK;
}
