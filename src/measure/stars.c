#include "measure/stars.h"

#include "blur/kernel.h"
#include "core/numeric.h"
#include "core/statistics.h"

/* The farthest that a ray from the peak runs above half its height. */
static int half_width(const Observation *shot, Peak peak)
{
    int widest = 1;
    for (int k = 0; k < 9; k++) {
        int x = peak.x, y = peak.y, steps = 0;
        while (k != 4 && steps < LARGEST_STAR_REACH && region_holds(shot->inner, x, y) &&
               image_luma(shot->image, at(x, y, shot->image->width)) > peak.background + peak.height / 2) {
            x += k % 3 - 1;
            y += k / 3 - 1;
            steps++;
        }
        widest = max_int(widest, steps);
    }
    return widest;
}

/* Returns whether the profile explains the peak, but for the scatter. */
static bool fit_peak(const Observation *shot, Peak peak, Star *star)
{
    const double largest_residual = 0.03;
    const int radius = half_width(shot, peak), reach = min_int(2 * radius + 1, LARGEST_STAR_REACH);
    const DeblurRegion window = region_grow((DeblurRegion){peak.x, peak.y, 1, 1}, reach, reach);
    *star =
        (Star){{peak.background, peak.height, peak.x, peak.y, 2 / square(radius), 0, 2 / square(radius), 0.3},
               region_intersect(window, shot->inner)};
    star_fit(star, shot->image, -1);
    const StarShape shape = star_shape(star);
    const double of_scatter = 1.5 * square(peak.scatter) * window.width * window.height;
    return shape.fwhm < 1.5 * reach && shape.minor_fwhm > 1 && star->values[STAR_HEIGHT] > peak.height / 2 &&
           star->residual < of_scatter + largest_residual * star->energy;
}

/* With Q for the matrix of an outline, the ratios of their widths are the square roots of the eigenvalues of
 * Q1^-1 Q2. */
static bool are_alike(const Star *first, const Star *second)
{
    const double *a = first->values, *b = second->values, largest_ratio = 1.2;
    const double determinant = a[STAR_XX] * a[STAR_YY] - square(a[STAR_XY]);
    const double mean =
        (a[STAR_XX] * b[STAR_YY] + a[STAR_YY] * b[STAR_XX] - 2 * a[STAR_XY] * b[STAR_XY]) / 2 / determinant;
    const double swing =
        sqrt(fmax(square(mean) - (b[STAR_XX] * b[STAR_YY] - square(b[STAR_XY])) / determinant, 0));
    return mean + swing < square(largest_ratio) && mean - swing > 1 / square(largest_ratio);
}

/* Galaxies and pairs are wider than a star, and cosmic rays narrower, but each in its own way. */
static void keep_largest_group(StarField *field)
{
    Star centre = field->stars[0];
    double largest = 0;
    for (int i = 0; i < field->count; i++) {
        double votes = 0;
        for (int k = 0; k < field->count; k++) /* the clearest count most */
            votes += are_alike(&field->stars[i], &field->stars[k]) / sqrt(k + 1);
        centre = votes > largest ? field->stars[i] : centre;
        largest = fmax(largest, votes);
    }
    int kept = 0;
    for (int k = 0; k < field->count; k++)
        if (are_alike(&centre, &field->stars[k]))
            field->stars[kept++] = field->stars[k];
    field->count = kept;
}

/* By normalised cross-correlation, since no Moffat profile fits a ring or a streak. */
static bool looks_like_kernel(const Observation *shot, Peak peak)
{
    const DeblurKernel *kernel = shot->kernel;
    const int top = kernel_peak(kernel);
    double match = 0, energy = 0, own_energy = 0;
    for (int k = 0; k < (int)kernel_taps(kernel); k++) {
        const int x = peak.x + k % kernel->width - top % kernel->width,
                  y = peak.y + k / kernel->width - top / kernel->width;
        if (region_holds(shot->inner, x, y) && kernel->weights[k] > kernel->weights[top] / 100) {
            const double light = image_luma(shot->image, at(x, y, shot->image->width)) - peak.background;
            match += kernel->weights[k] * light;
            energy += square(light);
            own_energy += square(kernel->weights[k]);
        }
    }
    return match > 0.95 * sqrt(energy * own_energy);
}

void find_stars(const Observation *shot, StarField *field)
{
    const double least_share = 0.25, widest = 3; /* of the peaks; in area, against the kernel */
    const Peaks *peaks = &field->peaks;
    int like_kernel = 0;
    *field = (StarField){0};
    find_peaks(shot, &field->peaks);
    for (int k = 0; !peaks->has_shadows && k < peaks->count; k++) {
        field->count += fit_peak(shot, peaks->items[k], &field->stars[field->count]);
        like_kernel += shot->kernel && looks_like_kernel(shot, peaks->items[k]);
    }
    keep_largest_group(field);
    const StarShape shape = star_shape(field->stars);
    const double spread = M_PI / (2 * M_LN2) * shape.fwhm * shape.minor_fwhm; /* of a Gaussian */
    if (field->count <= least_share * peaks->count ||
        (shot->kernel && spread > widest * kernel_spread(shot->kernel)))
        field->count = 0;
    field->is_found = field->count > 0 || 2 * like_kernel > peaks->count;
}

DeblurStatus kernel_of_stars(const StarField *field, const DeblurImage *image, int channel,
                             DeblurKernel **kernel, DeblurError *error)
{
    const double least_ellipse = 1.05; /* the ratio of the axes */
    float values[STAR_PARAMETERS][MOST_PEAKS];
    for (int k = 0; k < field->count; k++) {
        Star star = field->stars[k];
        if (channel >= 0)
            star_fit(&star, image, channel);
        for (int i = 0; i < STAR_PARAMETERS; i++)
            values[i][k] = (float)star.values[i];
    }
    Star usual;
    for (int i = 0; i < STAR_PARAMETERS; i++)
        usual.values[i] = median(values[i], (size_t)field->count);
    StarShape shape = star_shape(&usual);
    if (!(shape.fwhm > 0))
        shape = star_shape(field->stars);
    if (shape.fwhm < least_ellipse * shape.minor_fwhm)
        shape = (StarShape){(shape.fwhm + shape.minor_fwhm) / 2, (shape.fwhm + shape.minor_fwhm) / 2, 0};
    return deblur_kernel_elliptical_moffat(round(100 * shape.fwhm) / 100, round(100 * shape.minor_fwhm) / 100,
                                           round(10 / usual.values[STAR_WINGS]) / 10,
                                           (double)lround(shape.angle), kernel, error);
}
