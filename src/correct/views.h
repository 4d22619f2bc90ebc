/* What the corrector sees of a window: the solver's result x, the shot y, two linear estimates between
 * and beyond them,
 *
 *     cautious = (1 + e) |K|^2 / (|K|^2 + e) x,        bold = x + conj K / (|K|^2 + e / 8) (y - k * x).
 *
 * The first lacks the frequencies that the kernel nearly erases, where ringing lies. The second has the
 * detail that the prior removed, and the grain with it. The last view owes nothing to the solver: it is a
 * few of Richardson and Lucy's iterations on y^2, which is about the light behind a camera's curve. It is
 * soft and grainy, but hardly rings about a lamp or under a rough kernel. */
#ifndef DEBLUR_CORRECT_VIEWS_H
#define DEBLUR_CORRECT_VIEWS_H

#include "blur/fft.h"
#include "core/numeric.h"
#include "likelihood/scene.h"

/* A result beside its shot, both in the file's units. */
typedef struct Restoration {
    const DeblurImage *shot;
    const uint8_t *flags; /* by pixel of the shot; may be NULL */
    const DeblurImage *result;
    DeblurRegion frame;           /* where the result lies in the shot */
    DeblurRegion solved;          /* the part of that which the solver made */
    const DeblurKernel *blurs[3]; /* of each channel; they may vary over the frame */
    const DeblurKernel *kernel;   /* a typical one of those, for the filters */
    Tone light;                   /* in which the blur acts */
    float black, range;           /* bring the samples to [0, 1], where the views are cut off */
    int shots;                    /* that the result was made from; the corrector sees only the first */
} Restoration;

static inline float as_shown(const Restoration *restoration, float sample)
{
    return clamp_unit((sample - restoration->black) / restoration->range);
}

typedef enum ViewId { VIEW_RESULT, VIEW_SHOT, VIEW_CAUTIOUS, VIEW_BOLD, VIEW_LUCY, VIEW_COUNT } ViewId;

typedef struct Views {
    const Restoration *restoration;
    Fft *fft;
    int margin_x, margin_y; /* about a window, for the filters' tails */
    float *planes, *spectra;
} Views;

/* For windows of up to this size. Free `views` after a failure too. */
bool views_init(Views *views, const Restoration *restoration, int width, int height);
void views_free(Views *views);

/* Lays the window's corner at this pixel of the shot. Beyond the solved part, the views are mirrored.
 * Returns false without memory. */
bool views_fill(const Views *views, int left, int top);

/* Row y of the window. */
const float *views_row(const Views *views, ViewId view, int channel, int y);

#endif
