#include "likelihood/tile_lucy.h"

#include <stdlib.h>
#include <string.h>

static const float least_light = 1e-3F; /* a product would never leave zero */

/* Demosaicing and JPEG pull many clipped samples well below white. */
static float lowest_clipped(const Samples *samples)
{
    const DeblurImage *image = samples->shot->image;
    const float share = image->channels > 1 || image->metadata->quantisation.known ? 0.7F : 1;
    return share * samples->clip_level;
}

bool tile_lucy_init(TileLucy *work, const Scene *scene, DeblurRegion window, Fft *fft)
{
    float *planes = fft_new_planes(fft, LUCY_SCRATCH_PLANES + scene->count);
    *work = (TileLucy){{.count = scene->count, .least = least_light, .scratch = planes}, fft};
    if (!planes)
        return false;
    work->lucy.data = planes + LUCY_SCRATCH_PLANES * fft->pixels;
    work->plane = planes;
    work->other_plane = planes + 2 * fft->pixels;
    for (int i = 0; i < scene->count; i++) {
        Samples *samples = &work->samples[i];
        *samples = samples_of(&scene->shots[i], window, scene->periodic);
        work->lucy.clip_levels[i] = lowest_clipped(samples);
        work->lucy.blurs[i] =
            samples_shift_blur(samples, blur_new(samples->shot->kernel, fft, samples_place(samples)));
        if (!work->lucy.blurs[i])
            return false;
    }
    return true;
}

void tile_lucy_free(TileLucy *work)
{
    for (int i = 0; i < work->lucy.count; i++)
        blur_free(work->lucy.blurs[i]);
    free(work->lucy.scratch);
}

void tile_lucy_start(TileLucy *work, int channel, float *start, float *z)
{
    const size_t pixels = work->fft->pixels;
    work->lucy.channel = channel;
    for (int i = 0; i < work->lucy.count; i++)
        samples_read(&work->samples[i], work->fft, channel, work->lucy.data + i * pixels);
    memcpy(start, work->lucy.data, pixels * sizeof(float));
    bridge_gaps(work->fft, start);
    for (size_t k = 0; k < pixels; k++)
        z[k] = fmaxf(start[k], least_light);
}
