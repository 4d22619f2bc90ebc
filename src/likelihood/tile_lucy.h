/* Richardson and Lucy's iteration on a tile of a scene, with which lamps and stars are found. */
#ifndef DEBLUR_LIKELIHOOD_TILE_LUCY_H
#define DEBLUR_LIKELIHOOD_TILE_LUCY_H

#include "likelihood/richardson_lucy.h"
#include "likelihood/samples.h"

typedef struct TileLucy {
    RichardsonLucy lucy;
    Fft *fft;
    Samples samples[DEBLUR_MAX_SHOTS];
    float *plane, *other_plane; /* scratch, until the next iteration */
} TileLucy;

/* `window` is in the first shot's frame. The blur may vary only for a single shot. Free `work` after a
 * failure too. */
bool tile_lucy_init(TileLucy *work, const Scene *scene, DeblurRegion window, Fft *fft);
void tile_lucy_free(TileLucy *work);

/* Reads a channel, and starts z from the first shot. Leaves that shot, with no gaps, in `start`. */
void tile_lucy_start(TileLucy *work, int channel, float *start, float *z);

/* By the first shot's blur. `out` is not `in`. */
static inline void tile_lucy_blur(const TileLucy *work, float *out, const float *in)
{
    blur_forward(work->lucy.blurs[0], work->lucy.channel, out, in);
}

#endif
