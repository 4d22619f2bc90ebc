#include "pipeline/star_check.h"

#include <stdlib.h>

#include "blur/kernel.h"
#include "core/numeric.h"
#include "core/statistics.h"

/* Above the background, in the grey. */
typedef struct Aperture {
    double highest, light;
} Aperture;

static Aperture measure_star(const DeblurImage *image, const Tone *tone, Peak peak, int reach)
{
    Aperture aperture = {-INFINITY};
    for (int y = peak.y - reach; y <= peak.y + reach; y++)
        for (int x = peak.x - reach; x <= peak.x + reach; x++) {
            const double light =
                tone_to_work(tone, image_luma(image, at(x, y, image->width))) - peak.background;
            aperture.light += light;
            if (2 * max_int(abs(x - peak.x), abs(y - peak.y)) < reach)
                aperture.highest = fmax(aperture.highest, light);
        }
    return aperture;
}

void check_stars(const ObservedScene *observed, DeblurRegion frame, DeblurResult *result)
{
    const Observation *shot = observed->scene.shots;
    const Peaks *peaks = &observed->field.peaks;
    const int reach = 3 + (int)(1.25 * sqrt(kernel_spread(shot->kernel)));
    const DeblurRegion inside = region_grow(region_intersect(frame, shot->blurred), -reach, -reach);
    float losses[MOST_PEAKS];
    size_t count = 0, faded = 0;
    for (const Peak *peak = peaks->items; peak < peaks->items + peaks->count; peak++) {
        if (!region_holds(inside, peak->x, peak->y))
            continue;
        const Aperture before = measure_star(observed->surveys->image, &observed->scene.tone, *peak, reach),
                       after = measure_star(result->image, &observed->scene.tone,
                                            (Peak){peak->x - frame.x, peak->y - frame.y, peak->background},
                                            reach);
        faded += after.highest < 0.95 * before.highest;
        losses[count++] = before.light > 0 ? (float)(1 - after.light / before.light) : 0;
    }
    result->faded_stars = count ? (double)faded / (double)count : 0;
    result->lost_starlight = count ? median(losses, count) : 0;
}
