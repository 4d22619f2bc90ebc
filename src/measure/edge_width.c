/* Across a blurred step, the rise over 2 pixels is erf(1 / (sigma sqrt 2)) of the whole, and that over 6 is
 * erf(3 / (sigma sqrt 2)). Their ratio gives sigma, whatever the contrast. */
#include "measure/edge_width.h"

#include "core/numeric.h"

enum { REACH = 4, RATIOS = 64, CONTRASTS = 32, FEWEST_EDGES = 30, MOST_ROWS = 1000 };

typedef struct Tally {
    int counts[CONTRASTS][RATIOS], total;
} Tally;

static void tally_edge(Tally *tally, const Observation *shot, ptrdiff_t place, ptrdiff_t step)
{
    const float *here = image_plane(shot->image, shot->image->channels / 2) + place;
    const float rise = here[3 * step] - here[-3 * step], contrast = fabsf(rise);
    if (contrast < fmin(20 * shot->noise.sigma + 0.02, 0.25) || (shot->flags && shot->flags[place]) ||
        fmaxf(here[3 * step], here[-3 * step]) >= shot->clip_level)
        return;
    const float ratio = (here[step] - here[-step]) / rise;
    const bool is_steepest =
        ratio > (here[2 * step] - *here) / rise && ratio >= (*here - here[-2 * step]) / rise;
    const bool is_step = fabsf(here[REACH * step] - here[-REACH * step]) > 0.9F * contrast &&
                         (here[2 * step] - here[-2 * step]) / rise < 1.25F;
    if (is_steepest && is_step && ratio > 0) {
        tally->counts[min_int((int)(contrast * CONTRASTS), CONTRASTS - 1)]
                     [min_int((int)(ratio * RATIOS), RATIOS - 1)]++;
        tally->total++;
    }
}

/* In steps. The sharpest few of the stronger edges count: the others may be oblique, or soft by nature. */
static double width_of(const Tally *tally)
{
    const double stronger_share = 0.3, sharpest_share = 0.3, widest = 3;
    int counts[RATIOS] = {0}, total = 0, bin = RATIOS;
    for (int contrast = CONTRASTS - 1; contrast >= 0 && total < stronger_share * tally->total; contrast--)
        for (int k = 0; k < RATIOS; k++) {
            counts[k] += tally->counts[contrast][k];
            total += tally->counts[contrast][k];
        }
    for (int sharper = 0; bin > 0 && sharper < sharpest_share * total;)
        sharper += counts[--bin];
    double sigma = 0.3;
    while (sigma < widest && erf(M_SQRT1_2 / sigma) / erf(3 * M_SQRT1_2 / sigma) > (bin + 0.5) / RATIOS)
        sigma += 0.02;
    return sigma;
}

double measure_edge_width(const Observation *shot)
{
    const int pitch = shot->image->width;
    const ptrdiff_t steps[] = {1, pitch, pitch + 1, pitch - 1};
    const DeblurRegion region = region_grow(shot->inner, -REACH, -REACH);
    double width = 0;
    for (int direction = 0; direction < LENGTH(steps); direction++) {
        Tally tally = {0};
        for (int y = region.y; y < region.y + region.height; y += 1 + region.height / MOST_ROWS)
            for (int x = region.x; x < region.x + region.width; x++)
                tally_edge(&tally, shot, at(x, y, pitch), steps[direction]);
        if (tally.total < FEWEST_EDGES)
            continue;
        const double step = direction < 2 ? 1 : M_SQRT2;
        width = fmax(width, fmin(step * width_of(&tally), 3));
    }
    return width;
}
