#include "correct/tiles.h"

#include "core/threads.h"
#include "correct/corrector.h"

/* In pixels. What lies beyond the margin hardly reaches one. */
enum { LEAST_MARGIN = 40, LARGEST_CORE = 768 };

typedef struct Cut {
    int count, core, margin, window, length;
} Cut;

/* The network repeats after `period` pixels. */
static Cut cut_evenly(int length, int side, int period)
{
    const int core = round_up(divide_up(length, divide_up(length, side)), period);
    const int margin = round_up(LEAST_MARGIN, period), whole = round_up(length, period);
    return (Cut){divide_up(length, core), core, margin, min_int(core + 2 * margin, whole), whole};
}

/* A window stays in the frame, so that the network meets its edge alike however it is cut. */
static int window_start(Cut cut, int index)
{
    return clamp_int(index * cut.core - cut.margin, 0, cut.length - cut.window);
}

/* What the views have cut off of a sample, while the corrected one stays near that limit. Else it was an
 * overshoot. */
static float excess(const Restoration *restoration, float sample, float corrected)
{
    const float near = 0.03F, shown = as_shown(restoration, sample);
    return isfinite(sample) ? (sample - restoration->black - restoration->range * shown) *
                                  clamp_unit(1 - fabsf(clamp_unit(corrected) - shown) / near)
                            : 0;
}

/* Returns how many pixels were given back. `left` and `top` are the window's. */
static double store_core(const Corrector *corrector, int left, int top, DeblurRegion core,
                         DeblurImage *corrected)
{
    const Restoration *own = corrector->views.restoration;
    size_t given_back = 0;
#pragma omp parallel for num_threads(team_size()) reduction(+ : given_back)
    for (int y = core.y; y < core.y + core.height; y++)
        for (int x = core.x; x < core.x + core.width; x++) {
            const CorrectedPixel pixel = corrected_pixel(corrector, x - left, y - top);
            const ptrdiff_t in_shot = at(x, y, own->shot->width),
                            in_result = at(x - own->frame.x, y - own->frame.y, own->frame.width);
            const float back = own->flags && own->flags[in_shot] ? 0 : pixel.back;
            for (int c = 0; c < corrected->channels; c++)
                image_plane(corrected, c)[in_result] =
                    own->black + own->range * pixel.samples[c] +
                    back * excess(own, image_plane(own->shot, c)[in_shot], pixel.samples[c]) +
                    (1 - back) * excess(own, image_plane(own->result, c)[in_result], pixel.samples[c]);
            given_back += back > 0.5F;
        }
    return (double)given_back;
}

DeblurStatus correct_in_tiles(const Restoration *restoration, GainHint hint, int tile_side,
                              const Listener *listener, DeblurImage *corrected, double *given_back,
                              DeblurError *error)
{
    const Model *model = corrector_model();
    if (!model)
        return FAIL_MEMORY(error);
    const DeblurRegion solved = restoration->solved;
    const int side = tile_side > 0 ? clamp_int(tile_side, 2 * LEAST_MARGIN, LARGEST_CORE) : LARGEST_CORE;
    const Cut across = cut_evenly(solved.width, side, 2 * model->period),
              down = cut_evenly(solved.height, side, 2 * model->period);
    const int tiles = across.count * down.count;
    Progress progress = progress_start(listener);
    Corrector corrector;
    bool sound = corrector_init(&corrector, restoration, across.window, down.window);
    bool goes_on = sound;
    *given_back = 0;
    for (int k = 0; goes_on && k < tiles; k++) {
        const DeblurRegion core = {solved.x + k % across.count * across.core,
                                   solved.y + k / across.count * down.core, across.core, down.core};
        const int left = solved.x + window_start(across, k % across.count),
                  top = solved.y + window_start(down, k / across.count);
        sound = corrector_run(&corrector, left, top, hint);
        if (!sound)
            break;
        *given_back += store_core(&corrector, left, top, region_intersect(core, solved), corrected) /
                       (double)image_pixels(corrected);
        goes_on = progress_advance(&progress, 1.0 / tiles, NULL);
    }
    corrector_free(&corrector);
    return sound ? progress_status(&progress, error) : FAIL_MEMORY(error);
}
