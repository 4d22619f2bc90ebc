/* Under a Gaussian blur of sigma, the Laplacian of a Gaussian of s has an energy in proportion to
 * 1 / (sigma^2 + s^2)^2, on steps and on textures of the usual spectrum alike. Two values of s give each
 * cell's sigma. */
#include "blind/corners.h"

#include <stdlib.h>
#include <string.h>

#include "blind/lever.h"
#include "blur/fft.h"
#include "blur/grid.h"
#include "blur/kernel.h"
#include "core/numeric.h"
#include "measure/grey.h"

enum { CELLS_ALONG = 10, SMALLEST_WINDOW = 48, LARGEST_WINDOW = 192, GRID_CELLS = 8 };

static const double own_softness = 0.8; /* what a sharp scene measures */

typedef struct Cell {
    double radius, sigma; /* the first is 1 at a corner */
    int quadrant;
} Cell;

typedef struct Cells {
    Cell items[CELLS_ALONG * CELLS_ALONG];
    int count;
} Cells;

/* sigma = middle + growth radius^power */
typedef struct Profile {
    double middle, growth, power, deviation;
} Profile;

static double sigma_at(const Profile *profile, double radius)
{
    return profile->middle + profile->growth * pow(radius, profile->power);
}

/* The lesser of those along the radius and across it, since a camera that rolled blurs only across it. NaN
 * where the cell holds little but noise. `noise` is its power at any frequency, and `outward` the radius's
 * angle. */
static double sigma_of(const Fft *fft, const float *spectrum, double noise, double outward)
{
    const double scales[2] = {1, 2.5}, widest = 0.4, outward_x = cos(outward), outward_y = sin(outward);
    double energy[2][2] = {{0}}, floor[2][2] = {{0}}, least = NAN;
    for (int u = 0; u < widest * fft->width; u++)
        for (int v = 0; v < fft->height; v++) {
            const double across = 2 * M_PI * u / fft->width, down = 2 * M_PI * fft_frequency(v, fft->height);
            const double rate = square(across) + square(down),
                         radial = square(across * outward_x + down * outward_y);
            const float *value = spectrum + fft_index(fft, u, v);
            for (int s = 0; s < 2; s++) {
                const double pass =
                    fft_multiplicity(fft, u) * rate * expf((float)(-square(scales[s]) * rate));
                for (int way = 0; way < 2; way++) {
                    energy[way][s] +=
                        pass * (way ? radial : rate - radial) * (square(value[0]) + square(value[1]) - noise);
                    floor[way][s] += pass * (way ? radial : rate - radial) * noise;
                }
            }
        }
    for (int way = 0; way < 2; way++) {
        const double ratio = fmin(sqrt(fmax(energy[way][1], 0) / energy[way][0]), 0.85);
        if (energy[way][0] > 0.6 * floor[way][0])
            least = fmin(least, sqrt(fmax((ratio * square(scales[1]) - square(scales[0])) / (1 - ratio), 0)));
    }
    return least;
}

static bool measure_cells(const Observation *shot, Cells *cells)
{
    const DeblurRegion inner = shot->inner;
    const double longest = max_int(inner.width, inner.height), hann_energy = 0.375;
    const int side = clamp_int((int)(1.25 * longest / CELLS_ALONG), SMALLEST_WINDOW, LARGEST_WINDOW);
    const int columns = (int)ceil(CELLS_ALONG * inner.width / longest),
              rows = (int)ceil(CELLS_ALONG * inner.height / longest);
    if (min_int(inner.width, inner.height) < 3 * side || min_int(columns, rows) < 3)
        return true;
    Fft *fft = fft_new(fft_good_size(side), fft_good_size(side), 1);
    float *plane = fft ? fft_new_planes(fft, 1) : NULL, *spectrum = plane ? fft_new_spectra(fft, 1) : NULL;
    const bool sound = spectrum != NULL;
    for (int k = 0; sound && k < columns * rows; k++) {
        const DeblurRegion window = {inner.x + k % columns * (inner.width - side) / (columns - 1),
                                     inner.y + k / columns * (inner.height - side) / (rows - 1), side, side};
        const Lever place =
            lever_at(window.x + side / 2.0, window.y + side / 2.0, shot->image->width, shot->image->height);
        grey_read(shot->image, window, plane, fft->width);
        taper(plane, side, side, fft->width);
        fft_forward(fft, plane, spectrum);
        const double sigma =
            sigma_of(fft, spectrum, square(hann_energy * side * fmax(shot->noise.sigma, shot->rounding)),
                     atan2(place.y, place.x));
        if (!isnan(sigma))
            cells->items[cells->count++] =
                (Cell){hypot(place.x, place.y), sigma, 2 * (place.y >= 0) + (place.x > 0)};
    }
    free(plane);
    free(spectrum);
    fft_free(fft);
    return sound;
}

/* By least absolute deviations, over a table. */
static Profile fit_profile(const Cells *cells, int growths)
{
    Profile best = {.deviation = INFINITY};
    for (int power = 2; power <= 4; power++)
        for (int middle = 0; middle < 20; middle++)
            for (int growth = 0; growth < growths; growth++) {
                Profile profile = {0.15 * middle, 0.15 * growth, power / 2.0};
                for (const Cell *cell = cells->items; cell < cells->items + cells->count; cell++)
                    profile.deviation +=
                        fabs(hypot(own_softness, sigma_at(&profile, cell->radius)) - cell->sigma) /
                        cells->count;
                best = profile.deviation < best.deviation ? profile : best;
            }
    return best;
}

/* A defocused background is patchy, and the subject reaches out into it. A lens spares no side. */
static bool holds_all_round(const Cells *cells, const Profile *profile)
{
    const double outer = 0.5;
    int seen[4] = {0}, sharp = 0, sides = 0, all = 0;
    for (const Cell *cell = cells->items; cell < cells->items + cells->count; cell++) {
        seen[cell->quadrant] += cell->radius > outer;
        all += cell->radius > outer;
        sharp +=
            cell->radius > outer && cell->sigma < 0.6 * hypot(own_softness, sigma_at(profile, cell->radius));
    }
    for (int quadrant = 0; quadrant < 4; quadrant++)
        sides += seen[quadrant] >= 3;
    return sides >= 3 && sharp <= 0.07 * all;
}

typedef struct Lens {
    Profile profile;
    int columns, rows;
    double width, height;
} Lens;

static DeblurStatus make_kernel(const void *context, int index, DeblurKernel **kernel, DeblurError *error)
{
    const Lens *lens = context;
    const FramePoint point = grid_point(lens->columns, lens->rows, index);
    const Lever place = lever_at(point.x * lens->width, point.y * lens->height, lens->width, lens->height);
    const double bias = 0.92; /* of the lesser of two measures */
    return deblur_kernel_gaussian(
        0, fmax(round(100 * sigma_at(&lens->profile, hypot(place.x, place.y)) / bias) / 100, 0.3), kernel,
        error);
}

DeblurStatus find_soft_corners(const Observation *shot, SoftCorners *found, DeblurError *error)
{
    const double least_rise = 0.6, largest_deviation = 0.42, sure_share = 0.25, widest_sharp_middle = 1.1;
    Cells cells = {.count = 0};
    *found = (SoftCorners){0};
    if (!measure_cells(shot, &cells))
        return FAIL_MEMORY(error);
    if (cells.count < 2 * CELLS_ALONG)
        return DEBLUR_OK;
    const Profile profile = fit_profile(&cells, 32);
    const double explained = 1 - profile.deviation / (fit_profile(&cells, 1).deviation + 1e-9);
    const double rise =
        hypot(own_softness, sigma_at(&profile, 0.85)) - hypot(own_softness, sigma_at(&profile, 0.15));
    if (rise < least_rise || profile.deviation > largest_deviation || explained < sure_share ||
        !holds_all_round(&cells, &profile))
        return DEBLUR_OK;
    const double width = shot->image->width, height = shot->image->height, longest = fmax(width, height);
    const Lens lens = {profile, (1 + (int)(GRID_CELLS * width / longest)) | 1,
                       (1 + (int)(GRID_CELLS * height / longest)) | 1, width, height};
    found->sharp_middle = profile.middle < widest_sharp_middle;
    found->confidence = explained / (explained + sure_share);
    return grid_make(lens.columns, lens.rows, make_kernel, &lens, &found->kernel, error);
}
