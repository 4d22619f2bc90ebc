#include "likelihood/highlights.h"

#include <stdlib.h>

#include "blur/kernel.h"
#include "core/numeric.h"
#include "image/filters.h"
#include "image/inpaint.h"
#include "likelihood/glare.h"
#include "likelihood/starlight.h"

enum { LAMP_ITERATIONS = 30 };

/* Caps z at white wherever little of a pixel's light was clipped: the solver can find those pixels itself.
 * Then raises the glow to the light that the excess throws on the first shot. */
static void keep_clipped_sources(const TileLucy *work, float *z, float *glow)
{
    const float least_share = 0.3;
    const float white = work->samples->clip_level;
    Fft *fft = work->fft;
    const RichardsonLucy *lucy = &work->lucy;
    float *in = work->plane, *out = work->other_plane;
    for (size_t k = 0; k < fft->pixels; k++)
        in[k] = lucy->data[k] >= lucy->clip_levels[0];
    blur_adjoint(lucy->blurs[0], lucy->channel, out, in);
    for (size_t k = 0; k < fft->pixels; k++) {
        z[k] = out[k] > least_share || z[k] < white ? z[k] : white;
        in[k] = z[k] > white ? z[k] - white : 0;
    }
    tile_lucy_blur(work, out, in);
    for (size_t k = 0; k < fft->pixels; k++)
        glow[k] = out[k] > glow[k] ? out[k] : glow[k];
}

/* Around a lamp z has a dark ring, so x starts from the unlit surroundings. Amid a sky there are none, and z
 * alone shows the branches. Replaces z by the excess. */
static bool split_channel(const TileLucy *work, const float *glow, const float *trust, float *z, float *rest)
{
    const float white = work->samples->clip_level;
    const Fft *fft = work->fft;
    const DeblurKernel *kernel = work->samples->shot->kernel;
    const float lamp_share = 0.15, sky_share = 0.3; /* of the pixels nearby that are above white */
    const float half_lit = 0.4F, fully_lit = 0.9F, lamp_glow = 0.4F; /* of white */
    float *crowding = work->plane;
    for (size_t k = 0; k < fft->pixels; k++)
        crowding[k] = z[k] > white;
    if (!inpaint(rest, trust, fft->width, fft->height) ||
        !mean_filter(crowding, fft->width, fft->height, kernel_extent(kernel) / 2 + 12))
        return false;
    for (size_t k = 0; k < fft->pixels; k++) {
        const float sky = clamp_unit((crowding[k] - lamp_share) / (sky_share - lamp_share));
        const float capped = z[k] < white ? z[k] : white;
        rest[k] += sky * (1 - trust[k]) * (capped - rest[k]);
        /* A hard cut at white would speckle whatever is about as bright. Beside a lamp, that is only its
         * ringing. */
        const float ramp = clamp_unit((z[k] / white - half_lit) / (fully_lit - half_lit));
        const float share =
            z[k] > white ? 1 : ramp * (1 - trust[k]) * clamp_unit(2 - glow[k] / (lamp_glow * white));
        z[k] = z[k] > rest[k] ? share * (z[k] - rest[k]) : 0;
    }
    return true;
}

static bool separate_lamps(const Highlights *highlights, TileLucy *work)
{
    const float faint_glow = 0.03F * work->samples->clip_level;
    Fft *fft = work->fft;
    float *glow = fft_new_planes(fft, 2);
    if (!glow)
        return false;
    float *trust = glow + fft->pixels;
    for (int c = 0; c < highlights->channels; c++) {
        float *z = highlights->excess + c * fft->pixels;
        tile_lucy_start(work, c, highlights->rest + c * fft->pixels, z);
        richardson_lucy_iterate(&work->lucy, LAMP_ITERATIONS, z);
        keep_clipped_sources(work, z, glow);
    }
    bool sound = maximum_filter(glow, fft->width, fft->height, 1);
    for (size_t k = 0; k < fft->pixels; k++)
        trust[k] = clamp_unit(2 - glow[k] / faint_glow);
    for (int c = 0; sound && c < highlights->channels; c++)
        sound = split_channel(work, glow, trust, highlights->excess + c * fft->pixels,
                              highlights->rest + c * fft->pixels);
    free(glow);
    return sound;
}

bool highlights_find(Highlights *highlights, const Scene *scene, DeblurRegion window, Fft *fft)
{
    *highlights = (Highlights){.channels = scene->shots->image->channels};
    const bool starry = is_starry(scene);
    if ((scene_varies(scene) && (starry || scene->count > 1)) ||
        (!starry && !shows_glare(scene->shots, window)))
        return true;
    highlights->excess = fft_new_planes(fft, (2 + starry) * highlights->channels);
    if (!highlights->excess)
        return false;
    highlights->rest = highlights->excess + highlights->channels * fft->pixels;
    highlights->floor = starry ? highlights->rest + highlights->channels * fft->pixels : NULL;
    TileLucy work;
    bool sound = tile_lucy_init(&work, scene, window, fft);
    if (sound && !starry)
        sound = separate_lamps(highlights, &work);
    for (int c = 0; sound && starry && c < highlights->channels; c++) {
        const size_t start = c * fft->pixels;
        const Starlight found = {highlights->excess + start, highlights->rest + start,
                                 highlights->floor + start};
        sound = separate_stars(&work, c, scene->sky_scatter, found);
    }
    tile_lucy_free(&work);
    return sound;
}

/* The highlights are known only roughly, and demosaicing and JPEG smear their light over nearby samples of
 * every channel. So the error is a share of the brightest light nearby. */
bool precision_under_glare(const Fft *fft, const float *light, int channels, double sigma, float *precision)
{
    const float relative_error = 0.3F, negligible = (float)sigma / 2;
    const int smear = 1;
    for (size_t k = 0; k < fft->pixels; k++)
        precision[k] = 0;
    for (int c = 0; c < channels; c++, light += fft->pixels)
        for (size_t k = 0; k < fft->pixels; k++)
            precision[k] = light[k] > precision[k] ? light[k] : precision[k];
    if (!maximum_filter(precision, fft->width, fft->height, smear))
        return false;
    for (size_t k = 0; k < fft->pixels; k++) {
        const float error = relative_error * precision[k];
        precision[k] = error > negligible ? (float)square(sigma / error) : INFINITY;
    }
    return true;
}

void highlights_free(Highlights *highlights)
{
    free(highlights->excess);
}
