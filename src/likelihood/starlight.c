#include "likelihood/starlight.h"

#include <stdlib.h>
#include <string.h>

#include "blur/kernel.h"
#include "core/numeric.h"
#include "image/filters.h"

enum {
    GATHERING_ITERATIONS = 30,
    FITTING_ITERATIONS = 12,
    TEXTURE_ITERATIONS = 6,
    SMALLEST_GROUND_REACH = 6
};

/* The planes of one channel. */
typedef struct Sky {
    TileLucy *work;
    float *shot, *points, *background;
    float *lowest_background;
    float *starless;             /* b - k * h */
    float *least_flux, *texture; /* one plane, for two steps */
} Sky;

static bool take_median(const Sky *sky, float *plane, int scale)
{
    const Samples *samples = sky->work->samples;
    const int reach = max_int((int)(1.5 * sqrt(kernel_spread(samples->shot->kernel))), SMALLEST_GROUND_REACH);
    return coarse_median_filter(plane, sky->work->fft->width, sky->work->fft->height, scale * reach,
                                samples->window.x, samples->window.y);
}

/* So that medians near the border see real noise. The plane is periodic, so half its padding lies on each
 * side. */
static void mirror_beyond_frame(const Sky *sky, float *plane)
{
    const Fft *fft = sky->work->fft;
    const Samples *samples = sky->work->samples;
    const DeblurRegion seen = region_intersect(samples->window, samples->shot->blurred);
    const int left = seen.x - samples->window.x, top = seen.y - samples->window.y,
              margin_x = (fft->width - seen.width) / 2, margin_y = (fft->height - seen.height) / 2;
    for (int y = -margin_y; seen.width > 0 && seen.height > 0 && y < fft->height - margin_y; y++)
        for (int x = -margin_x; x < fft->width - margin_x; x++)
            plane[fft_at(fft, left + x, top + y)] =
                plane[at(left + mirror(x, seen.width), top + mirror(y, seen.height), fft->width)];
}

/* A median cuts the top off a galaxy, and a second one of what is left puts it back (Tukey's twicing). */
static bool find_background(const Sky *sky)
{
    const TileLucy *work = sky->work;
    const size_t pixels = work->fft->pixels;
    tile_lucy_blur(work, sky->starless, sky->points);
    for (size_t k = 0; k < pixels; k++) {
        sky->starless[k] = sky->shot[k] - sky->starless[k];
        sky->background[k] = 0;
    }
    mirror_beyond_frame(sky, sky->starless);
    for (int pass = 0; pass < 2; pass++) {
        for (size_t k = 0; k < pixels; k++)
            work->plane[k] = sky->starless[k] - sky->background[k];
        if (!take_median(sky, work->plane, 1))
            return false;
        for (size_t k = 0; k < pixels; k++)
            sky->background[k] += work->plane[k];
    }
    for (size_t k = 0; k < pixels; k++)
        sky->background[k] = fmaxf(sky->background[k], sky->lowest_background[k]);
    return true;
}

/* Under a bright star, a kernel that is too wide would dig a pit in the background. */
static bool find_first_background(const Sky *sky, float scatter)
{
    const size_t pixels = sky->work->fft->pixels;
    for (size_t k = 0; k < pixels; k++) {
        sky->points[k] = 0;
        sky->lowest_background[k] = -INFINITY;
    }
    if (!find_background(sky) ||
        !take_median(sky, memcpy(sky->lowest_background, sky->shot, pixels * sizeof(float)), 5))
        return false;
    for (size_t k = 0; k < pixels; k++)
        sky->lowest_background[k] = fminf(sky->lowest_background[k] - scatter, sky->background[k]);
    return true;
}

/* A matched filter measures the flux of a point at each place. Its scatter nearby takes in the photon noise
 * of a galaxy, the texture of its arms and the crowd of fainter stars alike. */
static bool find_least_flux(const Sky *sky)
{
    const TileLucy *work = sky->work;
    const Observation *shot = work->samples->shot;
    const double deviations = 6, deviation_per_median = 1.4826, spread = kernel_spread(shot->kernel);
    float *flux = sky->least_flux;
    for (size_t k = 0; k < work->fft->pixels; k++)
        work->plane[k] = sky->shot[k] - sky->background[k];
    tile_lucy_blur(work, flux, work->plane);
    const float of_noise = (float)(deviations * shot->noise.sigma * sqrt(spread));
    for (size_t k = 0; k < work->fft->pixels; k++)
        flux[k] = fmaxf((float)(deviations * deviation_per_median * spread) * fabsf(flux[k]), of_noise);
    return take_median(sky, flux, 2);
}

/* The iteration gathers all light into points, noise too, and breaks a nebula into many. Only those that
 * stand well clear of both stay, so no stars are made. */
static bool gather_points(const Sky *sky)
{
    const TileLucy *work = sky->work;
    const Fft *fft = work->fft;
    const double least_share = 0.7; /* of the light nearby */
    const int reach = 1 + (int)(sqrt(kernel_spread(work->samples->shot->kernel)) / 8);
    for (size_t k = 0; k < fft->pixels; k++)
        sky->points[k] = fmaxf(sky->shot[k] - sky->background[k], work->lucy.pedestal / 8);
    richardson_lucy_iterate(&work->lucy, GATHERING_ITERATIONS, sky->points);
    float *core = memcpy(work->plane, sky->points, fft->pixels * sizeof(float)),
          *about = memcpy(work->other_plane, core, fft->pixels * sizeof(float));
    if (!mean_filter(core, fft->width, fft->height, reach) ||
        !mean_filter(about, fft->width, fft->height, 2 * reach))
        return false;
    for (size_t k = 0; k < fft->pixels; k++)
        if (core[k] * square(2 * reach + 1) <
            fmax(sky->least_flux[k], least_share * about[k] * square(4 * reach + 1)))
            sky->points[k] = 0;
    return true;
}

/* From the second difference taken both ways, which a blurred scene hardly has. */
static bool find_noise(const Sky *sky, float *noise)
{
    static const float taps[] = {1, -2, 1};
    const float deviation_per_median = 1.4826F / 6;
    const int width = sky->work->fft->width, height = sky->work->fft->height;
    for (int y = 0; y < height; y++)
        for (int x = 0; x < width; x++) {
            const float *corner =
                sky->starless + at(clamp_int(x - 1, 0, width - 3), clamp_int(y - 1, 0, height - 3), width);
            float difference = 0;
            for (int k = 0; k < 9; k++)
                difference += taps[k % 3] * taps[k / 3] * corner[at(k % 3, k / 3, width)];
            noise[at(x, y, width)] =
                fmaxf(deviation_per_median * fabsf(difference), (float)sky->work->samples->shot->rounding);
        }
    return take_median(sky, noise, 2);
}

/* What is neither point, background nor noise: arms, dust and the fainter stars. Under a star it cannot be
 * told from the error of the kernel, and it is nowhere darker than the shot. */
static bool find_texture(const Sky *sky, float scatter)
{
    const TileLucy *work = sky->work;
    const Fft *fft = work->fft;
    const float kernel_error = 0.1F, least_deviations = 3,
                spread = (float)kernel_spread(work->samples->shot->kernel);
    float *clarity = work->plane, *noise = work->other_plane;
    for (size_t k = 0; k < fft->pixels; k++)
        sky->texture[k] = (sky->starless[k] - sky->background[k]) /
                          (1 + (float)square(kernel_error * (sky->shot[k] - sky->starless[k]) / scatter));
    tile_lucy_blur(work, clarity, sky->texture);
    if (!find_noise(sky, noise))
        return false;
    for (size_t k = 0; k < fft->pixels; k++)
        clarity[k] = spread * (float)square(clarity[k] / noise[k] / least_deviations);
    if (!mean_filter(clarity, fft->width, fft->height, 2 + (int)(sqrtf(spread) / 2)))
        return false;
    for (size_t k = 0; k < fft->pixels; k++)
        sky->texture[k] =
            fmaxf(sky->texture[k] * clamp_unit(clarity[k] - 1), fminf(sky->shot[k] - sky->background[k], 0));
    return true;
}

/* A few iterations narrow it, and more would break it into specks. Its dark side stays as it is. */
static void add_texture(const Sky *sky)
{
    const size_t pixels = sky->work->fft->pixels;
    for (size_t k = 0; k < pixels; k++) {
        sky->points[k] += fmaxf(sky->texture[k], 0);
        sky->starless[k] -= fmaxf(sky->texture[k], 0);
    }
    sky->work->lucy.background = sky->starless;
    richardson_lucy_iterate(&sky->work->lucy, TEXTURE_ITERATIONS, sky->points);
    for (size_t k = 0; k < pixels; k++)
        sky->points[k] += fminf(sky->texture[k], 0);
}

static bool separate_channel(const Sky *sky, int channel, float scatter)
{
    sky->work->lucy.background = sky->background;
    tile_lucy_start(sky->work, channel, sky->shot, sky->points);
    mirror_beyond_frame(sky, sky->shot);
    if (!find_first_background(sky, scatter) || !find_least_flux(sky) || !gather_points(sky))
        return false;
    /* The stars take back the light of their wings, which had raised the background. */
    for (int round = 0; round < 3; round++) {
        if (!find_background(sky))
            return false;
        richardson_lucy_iterate(&sky->work->lucy, FITTING_ITERATIONS, sky->points);
    }
    if (!find_background(sky) || !find_texture(sky, scatter))
        return false;
    add_texture(sky);
    return true;
}

bool separate_stars(TileLucy *work, int channel, float scatter, Starlight found)
{
    const size_t pixels = work->fft->pixels;
    float *planes = fft_new_planes(work->fft, 3);
    if (!planes)
        return false;
    work->lucy.pedestal = 4 * scatter;
    work->lucy.least = 0; /* so that where there is no star, none appears */
    const Sky sky = {.work = work,
                     .shot = found.floor,
                     .points = found.stars,
                     .background = found.background,
                     .lowest_background = planes,
                     .starless = planes + pixels,
                     .least_flux = planes + 2 * pixels,
                     .texture = planes + 2 * pixels};
    const bool sound = separate_channel(&sky, channel, scatter);
    for (size_t k = 0; k < pixels; k++)
        found.floor[k] = found.background[k] - scatter / 2;
    free(planes);
    return sound;
}
