#include "pipeline/result.h"

#include <math.h>
#include <stdlib.h>

#include "core/clock.h"
#include "core/memory.h"
#include "image/image.h"

DeblurStatus result_new(const DeblurImage *like, DeblurRegion crop, DeblurRegion *region,
                        DeblurResult **result, DeblurError *error)
{
    TRY(image_check_part(like, "crop", crop, region, error));
    *result = allocate(1, sizeof **result);
    if (!*result)
        return FAIL_MEMORY(error);
    (*result)->expected_gain = NAN;
    for (int i = 0; i < DEBLUR_MAX_SHOTS; i++) {
        (*result)->exposure[i] = 1;
        (*result)->white[i] = INFINITY;
    }
    TRY(image_new_like(like, *region, &(*result)->image, error));
    (*result)->image->metadata->is_test_shot = false;
    return DEBLUR_OK;
}

DeblurStatus result_finish(DeblurResult **result, DeblurStatus status, double started)
{
    if (status) {
        deblur_result_free(*result);
        *result = NULL;
    } else {
        (*result)->seconds = clock_seconds() - started;
    }
    return status;
}

void deblur_result_free(DeblurResult *result)
{
    if (!result)
        return;
    deblur_image_free(result->image);
    for (int i = 0; i < DEBLUR_MAX_SHOTS; i++)
        deblur_image_free(result->blurred[i]);
    free(result);
}
